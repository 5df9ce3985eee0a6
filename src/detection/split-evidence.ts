import { logAddExp, logSumExp } from '../numerics/log-space.js';
import { temporary } from '../numerics/pool.js';
import { argMax, dot } from '../numerics/statistics.js';

/** The autocorrelations that the noise may have, with their prior probabilities. */
const NOISE = [
  [0, 0.4],
  [0.3, 0.12],
  [0.55, 0.12],
  [0.75, 0.1],
  [0.9, 0.1],
  [1, 0.16],
];
/** The log prior probabilities of the course without a change: a level, a line, then curves such as part of a cycle. */
const COURSES = [0.65, 0.2, 0.06, 0.05, 0.04].map(Math.log);
/** A change comes on top of a level or a line only. */
const MOST_TERMS_WITH_CHANGE = 2;
/** Under "no change", any row may be a wild shock to the noise with this probability. */
const LOG_SHOCK = Math.log(0.003);
/** The prior variance of a new term's effect, in noise variances for each row that it touches. */
const EFFECT_VARIANCE = 2;
/** A term that cannot gain this many nats on the best account without a change is not worked out. */
const WORTHWHILE = 2;

export interface Split {
  /** Of a change at one of the allowed rows, summed over them, against no change. */
  readonly logBayesFactor: number;
  /** The likeliest first row of the change. */
  readonly start: number;
  /** Whether the level jumped, or only the slope changed. */
  readonly form: 'step' | 'bend';
  /** By how many nats `start` beats another row. */
  readonly leadOver: (start: number) => number;
}

/** One account of the series without a change: a polynomial course plus autocorrelated noise. */
interface Course {
  readonly correlation: number;
  /** Orthonormal. */
  readonly basis: readonly Float64Array[];
  /** What is left once the autocorrelation and the course are taken out. */
  readonly errors: Float64Array;
  readonly squares: number;
  readonly logEvidence: number;
}

interface Remainder {
  readonly errors: Float64Array;
  readonly squares: number;
  readonly along: number;
}

/** a − weight · b, and in the same pass its sum of squares and its product with `next`. */
function minus(a: Float64Array, weight: number, b: Float64Array, next: Float64Array): Remainder {
  const errors = temporary(a.length);
  let [squares, along] = [0, 0];
  for (let row = 0; row < a.length; row++) {
    const error = (errors[row] = a[row] - weight * b[row]);
    squares += error * error;
    along += error * next[row];
  }
  return { errors, squares, along };
}

/** Orthonormal polynomials over `length` rows, by the recurrence of Gram's polynomials. */
function polynomials(length: number, count: number): Float64Array[] {
  const link = (degree: number): number =>
    (degree / 2) * Math.sqrt((length ** 2 - degree ** 2) / (4 * degree ** 2 - 1));
  const basis = [temporary(length).fill(1 / Math.sqrt(length))];
  for (let degree = 1; degree < count; degree++) {
    const [last, before, next] = [basis[degree - 1], basis[Math.max(degree - 2, 0)], temporary(length)];
    const [lower, upper] = [degree > 1 ? link(degree - 1) : 0, link(degree)];
    for (let row = 0; row < length; row++)
      next[row] = ((row - (length - 1) / 2) * last[row] - lower * before[row]) / upper;
    basis.push(next);
  }
  return basis;
}

function coursesOf(values: Float64Array, curves: boolean): Course[] {
  const length = values.length - 1;
  const courses = curves ? COURSES : COURSES.slice(0, MOST_TERMS_WITH_CHANGE);
  const basis = polynomials(length, courses.length);
  const shifted = temporary(values.length);
  for (let row = 0; row <= length; row++) shifted[row] = values[row] - values[0];
  const smallest = 1e-14 * dot(shifted, shifted) + 1e-300;
  return NOISE.flatMap(([correlation, probability]) => {
    let rest = minus(shifted.subarray(1), correlation, shifted, basis[0]);
    let logPrior = Math.log(probability);
    return courses.map((logCourse, degree) => {
      const { along } = rest;
      rest = minus(rest.errors, along, basis[degree], basis[degree + 1] ?? basis[0]);
      const [errors, squares] = [rest.errors, rest.squares + smallest];
      if (degree > 0) logPrior -= 0.5 * Math.log1p(length * Math.max(1, (along * along) / squares));
      const logEvidence = logPrior + logCourse - 0.5 * length * Math.log(squares);
      return { correlation, basis: basis.slice(0, degree + 1), errors, squares, logEvidence };
    });
  });
}

/** The evidence with one more term, which explains `explained` of the squares. Its prior has heavy tails. */
function withTerm(
  { errors: { length }, basis, squares, logEvidence }: Course,
  explained: number,
  norm: number,
): number {
  const left = Math.max(squares - explained, 1e-12 * squares);
  const occam = Math.log1p(Math.max(EFFECT_VARIANCE * norm, (length * explained) / left));
  return logEvidence + 0.5 * ((length - basis.length) * Math.log(squares / left) - occam);
}

/** Each start row's evidence, summed over the courses so far, and the rows that are allowed. */
interface Changes {
  readonly steps: Float64Array;
  readonly bends: Float64Array;
  readonly earliest: number;
  readonly latest: number;
}

/**
 * Adds the evidence of each step and bend that explains over `needed` of a level or straight course's squares. Both
 * are filtered as the noise was: a step becomes a 1 followed by 1 − ρ, and a bend a ramp of slope 1 − ρ on top of ρ.
 * Going backwards, their products with a series need only its sum over the later rows, and the sum of those sums.
 */
function addChanges({ steps, bends, earliest, latest }: Changes, course: Course, needed: number): void {
  const { correlation, basis, errors } = course;
  const { length } = errors;
  const fresh = 1 - correlation;
  const level = basis[0][0];
  const line = basis[basis.length - 1];
  const lineWeight = basis.length - 1;
  let [later, ramp, lineLater, lineRamp, stepNorm, bendNorm] = [0, 0, 0, 0, 1, 0];
  for (let row = length - 1, after = 0; row + 1 >= earliest; row--, after++) {
    ramp += later;
    lineRamp += lineLater;
    const step = errors[row] + fresh * later;
    const bend = fresh * ramp + correlation * later;
    const levelStep = level * (1 + fresh * after);
    const levelBend = level * after * (0.5 * fresh * (after + 1) + correlation);
    const lineStep = line[row] + fresh * lineLater;
    const lineBend = fresh * lineRamp + correlation * lineLater;
    // What the course itself cannot imitate.
    const freeStep = stepNorm - levelStep * levelStep - lineWeight * lineStep * lineStep;
    const freeBend = bendNorm - levelBend * levelBend - lineWeight * lineBend * lineBend;
    later += errors[row];
    lineLater += line[row];
    stepNorm += fresh * fresh;
    bendNorm += (fresh * (after + 1) + correlation) ** 2;

    const start = row + 1;
    if (start > latest) continue;
    if (freeStep > 1e-9 && step * step > needed * freeStep) {
      steps[start] = logAddExp(steps[start], withTerm(course, (step * step) / freeStep, freeStep));
    }
    if (freeBend > 1e-9 && bend * bend > needed * freeBend) {
      bends[start] = logAddExp(bends[start], withTerm(course, (bend * bend) / freeBend, length));
    }
  }
}

/**
 * Compares, by evidence, a step or a bend at a row from `earliest` to `latest` with everything that a series does
 * without changing: trend, curve, autocorrelation and one wild shock. The noise is normal, of one unknown variance.
 */
export function bestSplit(values: Float64Array, earliest: number, latest: number, curves: boolean): Split {
  const length = values.length - 1;
  const courses = coursesOf(values, curves);
  const calm = logSumExp(courses.map(({ logEvidence }) => logEvidence));
  const steps = temporary(values.length).fill(-Infinity);
  const bends = temporary(values.length).fill(-Infinity);
  let unchanged = calm;

  for (const course of courses) {
    const { basis, errors, squares } = course;
    const needed = -squares * Math.expm1((-2 * (calm + WORTHWHILE - course.logEvidence)) / length);
    for (let row = 0; row < length; row++) {
      const square = errors[row] * errors[row];
      if (square > needed) unchanged = logAddExp(unchanged, LOG_SHOCK + withTerm(course, square, 1));
    }
    if (basis.length <= MOST_TERMS_WITH_CHANGE) addChanges({ steps, bends, earliest, latest }, course, needed);
  }

  const [stepTotal, bendTotal] = [logSumExp(steps), logSumExp(bends)];
  const likelier = stepTotal >= bendTotal ? steps : bends;
  const start = argMax(likelier);
  return {
    logBayesFactor: logAddExp(stepTotal, bendTotal) - Math.LN2 - unchanged,
    start,
    form: likelier === steps ? 'step' : 'bend',
    leadOver: (other) => likelier[start] - Math.max(steps[other], bends[other], calm + WORTHWHILE),
  };
}
