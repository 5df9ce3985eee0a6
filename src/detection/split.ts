import { logAddExp } from '../numerics/log-space.js';
import { dot } from '../numerics/statistics.js';

/** The autocorrelations that the noise may have, with their prior probabilities. */
const NOISE = [
  [0, 0.4],
  [0.3, 0.12],
  [0.55, 0.12],
  [0.75, 0.1],
  [0.9, 0.1],
  [1, 0.16],
];
/** The log prior probabilities of a level, a line and a curve as the course without a change. */
const COURSES = [0.7, 0.2, 0.1].map(Math.log);
/** Under "no change", any row may be a wild shock to the noise with this probability. */
const LOG_SHOCK = Math.log(0.003);
/** The prior variance of a new term's effect, in noise variances for each row that it touches. */
const EFFECT_VARIANCE = 2;

export interface Split {
  /** Of a change at one of the allowed rows, summed over them, against no change. */
  readonly logBayesFactor: number;
  /** The likeliest first row of the change. */
  readonly start: number;
  /** Whether the level jumped, or only the slope changed. */
  readonly form: 'step' | 'bend';
}

/** Orthonormal polynomials of degrees 0, 1 and 2 over `length` rows. */
function polynomials(length: number): Float64Array[] {
  const centred = Float64Array.from({ length }, (_, row) => row - (length - 1) / 2);
  return [centred.map(() => 1), centred, centred.map((row) => row * row - (length * length - 1) / 12)].map((column) => {
    const norm = Math.sqrt(dot(column, column));
    return column.map((value) => value / norm);
  });
}

/** A series' products with a shock at the current start row, a step from it on, and a ramp from it on. */
class Tail {
  shock = 0;
  step = 0;
  ramp = 0;

  /** Moves the start one row earlier, where the series has `value`. */
  prepend(value: number): void {
    this.ramp += this.step;
    this.step += value;
    this.shock = value;
  }

  /** With a step in the series, once the autocorrelation is filtered out. */
  withStep(correlation: number): number {
    return correlation * this.shock + (1 - correlation) * this.step;
  }

  /** The same for a change of slope. */
  withBend(correlation: number): number {
    return (1 - correlation) * this.ramp + correlation * (this.step - this.shock);
  }
}

/**
 * Compares, by evidence, a step or a bend at a row from `earliest` to `latest` with everything that a series does
 * without changing: trend, curve, autocorrelation and one wild shock. The noise is normal, of one unknown variance.
 */
export function bestSplit(values: Float64Array, earliest: number, latest: number): Split {
  const length = values.length - 1;
  const basis = polynomials(length);
  const steps = new Float64Array(values.length).fill(-Infinity);
  const bends = steps.slice();
  let unchanged = -Infinity;

  for (const [correlation, probability] of NOISE) {
    const errors = values.subarray(1).map((value, row) => value - values[0] - correlation * (values[row] - values[0]));
    const smallest = 1e-12 * dot(errors, errors) + 1e-300;
    let logPrior = Math.log(probability);
    COURSES.forEach((logCourse, degree) => {
      const before = dot(errors, errors);
      const along = dot(errors, basis[degree]);
      for (let row = 0; row < length; row++) errors[row] -= along * basis[degree][row];
      const squares = Math.max(dot(errors, errors), smallest);
      if (degree > 0) logPrior -= 0.5 * Math.log1p(Math.max(length, (length * (before - squares)) / squares));
      const base = logPrior + logCourse - 0.5 * length * Math.log(squares);
      unchanged = logAddExp(unchanged, base);

      /** The evidence with one more term, which explains `explained` of the squares. Its prior has heavy tails. */
      const withTerm = (explained: number, norm: number): number => {
        const left = Math.max(squares - explained, smallest);
        const occam = Math.log1p(Math.max(EFFECT_VARIANCE * norm, (length * explained) / left));
        return base + 0.5 * ((length - degree - 1) * Math.log(squares / left) - occam);
      };
      const own = new Tail();
      const others = basis.slice(0, degree + 1).map(() => new Tail());
      let [stepNorm, bendNorm] = [1, 0];
      for (let row = length - 1, after = 0; row >= 0; row--, after++) {
        own.prepend(errors[row]);
        let [freeStep, freeBend] = [stepNorm, bendNorm];
        for (let index = 0; index <= degree; index++) {
          others[index].prepend(basis[index][row]);
          freeStep -= others[index].withStep(correlation) ** 2;
          freeBend -= others[index].withBend(correlation) ** 2;
        }
        stepNorm += (1 - correlation) ** 2;
        bendNorm += ((1 - correlation) * (after + 1) + correlation) ** 2;
        const square = errors[row] ** 2;
        if (square * length > 6 * squares) unchanged = logAddExp(unchanged, LOG_SHOCK + withTerm(square, 1));
        if (row + 1 < earliest || row + 1 > latest) continue;
        if (freeStep > 1e-9) {
          steps[row + 1] = logAddExp(steps[row + 1], withTerm(own.withStep(correlation) ** 2 / freeStep, freeStep));
        }
        if (freeBend > 1e-9 && degree < 2) {
          bends[row + 1] = logAddExp(bends[row + 1], withTerm(own.withBend(correlation) ** 2 / freeBend, length));
        }
      }
    });
  }

  const [stepTotal, bendTotal] = [steps, bends].map((evidences) => evidences.reduce(logAddExp, -Infinity));
  const chosen = stepTotal >= bendTotal ? steps : bends;
  return {
    logBayesFactor: logAddExp(stepTotal, bendTotal) - Math.LN2 - unchanged,
    start: chosen.indexOf(chosen.reduce((a, b) => Math.max(a, b))),
    form: chosen === steps ? 'step' : 'bend',
  };
}
