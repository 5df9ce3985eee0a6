import { logJointOf } from '../../inference/densities.js';
import { onEntries } from '../../models/parts/on-entries.js';
import type { Proposal } from '../../numerics/proposal.js';
import type { Smooth } from '../../numerics/quadratic.js';
import { mean } from '../../numerics/statistics.js';
import type { Posterior, Result } from '../estimator.js';
import { fitGaussian } from '../parts/fit.js';
import { type Ladder, lengthOf, pilotSize, refined, type Rung, temper } from '../parts/ladder.js';
import type { Runner } from '../runner.js';
import { pathBetween, type Point, pointAt } from '../samplers/path.js';

export const NETI_SUMMARY = 'A direct Bayes factor, by thermodynamic integration from one posterior to another';

/** Parameters of one name are shared if their posteriors are within this many standard deviations. */
const OVERLAPPING = 3;
const [FEWEST_STEPS, STEPS_PER_SQUARED_LENGTH] = [400, 20];
const WARM_UP_STEPS = 20;

/** One factor, and where its parameters lie in the union of both models'. */
interface Member {
  readonly target: Posterior;
  readonly fit: Proposal;
  readonly places: number[];
}

/** Lays the models' parameters out in one vector, and returns each model's members and the vector's length. */
function unite(models: readonly (readonly Posterior[])[], runner: Runner): [Member[][], size: number] {
  const known = new Map<string, { place: number; centre: number; spread: number }>();
  let size = 0;
  const members = models.map((targets, model) =>
    targets.map((target) => {
      const fit = fitGaussian(target, runner.random);
      const places = Array.from(fit.centre, (centre, at) => {
        const name = target.form.names && JSON.stringify([target.factor.responses[0].name, target.form.names[at]]);
        const spread = Math.sqrt(fit.covariance(at, at));
        const twin = model > 0 && name ? known.get(name) : undefined;
        if (name) known.delete(name);
        if (twin && Math.abs(twin.centre - centre) < OVERLAPPING * Math.max(twin.spread, spread)) return twin.place;
        if (model === 0 && name) known.set(name, { place: size, centre, spread });
        return size++;
      });
      return { target, fit, places };
    }),
  );
  return [members, size];
}

/**
 * A model's joint density over the union. The parameters that it lacks may have any normalised density. The paper gives
 * them their prior; their fit under the other model makes the path far shorter.
 */
function endOf(own: readonly Member[], other: readonly Member[]): { logJoint: Smooth; fits: [Proposal, number[]][] } {
  const used = new Set(own.flatMap(({ places }) => places));
  const borrowed = other.flatMap(({ fit, places }): [Proposal, number[]][] => {
    const lacking = [...places.keys()].filter((at) => !used.has(places[at]));
    return lacking.length > 0 ? [[fit.marginal(lacking), lacking.map((at) => places[at])]] : [];
  });
  const terms = [
    ...own.map(({ target, places }) => onEntries(logJointOf(target.form, target.rows), places)),
    ...borrowed.map(([fit, places]) => onEntries(fit.logDensity, places)),
  ];
  return {
    logJoint: (union, into) => terms.reduce((total, term) => total + term(union, into), 0),
    fits: [...own.map(({ fit, places }): [Proposal, number[]] => [fit, places]), ...borrowed],
  };
}

/** Integrates the increment by the trapezoid rule, with one move at each step. Returns the integral and the last point. */
function integrate(steps: readonly Rung[], start: Point): [number, Point] {
  let [point, total] = [start, 0];
  for (let step = 0; step < WARM_UP_STEPS; step++) point = steps[0].move(point, steps[0]);
  for (let step = 1; step < steps.length; step++) {
    const { temperature, move } = steps[step];
    const before = point.increment;
    point = move(point, steps[step]);
    total += ((temperature - steps[step - 1].temperature) * (before + point.increment)) / 2;
  }
  return [total, point];
}

/**
 * Non-equilibrium thermodynamic integration (Grzegorczyk, Aderhold and Husmeier, 2017): the log Bayes factor of the
 * second model over the first, from chains that go straight from one posterior to the other.
 */
export function neti(first: readonly Posterior[], second: readonly Posterior[], runner: Runner): Result {
  const { random } = runner;
  const [[from, to], size] = unite([first, second], runner);
  const [start, end] = [endOf(from, to), endOf(to, from)];
  const numericalDerivatives = [...first, ...second].some(({ form }) => form.numericalDerivatives);
  const path = pathBetween(start.logJoint, end.logJoint, { numericalDerivatives });
  const ladder: Ladder = { path, overlap: 0.8, rungs: [] };
  const draw = (): Point => {
    const union = new Float64Array(size);
    for (const [fit, places] of start.fits) fit.draw(random).forEach((value, at) => (union[places[at]] = value));
    return pointAt(path, union);
  };
  temper(ladder, Array.from({ length: pilotSize(size) }, draw), random);
  const rungs = refined(ladder, FEWEST_STEPS + STEPS_PER_SQUARED_LENGTH * lengthOf(ladder) ** 2);
  const steps = [{ ...rungs[0], temperature: 0 }, ...rungs];
  // A chain lags behind its temperature. Averaging a forward and a reverse pass cancels the resulting bias.
  const once = (): number[] => {
    const [there, point] = integrate(steps, draw());
    return [(there - integrate(steps.toReversed(), point)[0]) / 2];
  };
  return runner.replicate(once, ([estimates]) => mean(estimates));
}
