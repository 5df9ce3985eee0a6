// The race of two accumulators (Brown and Heathcote, 2008). Its parameters are the range of starts, the drift of an error
// and that drift's sd, and then for each condition the gap to the threshold, the drift of a correct response, and the delay.
import { normalCdf, normalDensity } from '../../../numerics/normal-tail.js';
import { sum } from '../../../numerics/statistics.js';
import type { RandomSource, Values } from '../../define-model.js';

/** The number of parameters that the conditions share, which is also the number that each has to itself. */
export const COMMON = 3;
const QUADRATURE_NODES = 100;

/** One accumulator: it starts uniformly below `range`, and rises to `gap` above that at a normal rate. */
interface Accumulator {
  readonly range: number;
  readonly gap: number;
  readonly drift: number;
  readonly sd: number;
}

/** The derivatives of `outcome`. */
type Slopes = Record<keyof Accumulator | 'time', number>;

/** The density of its finishing at `time` or, if not `finishing`, the chance that it has not. */
function outcome({ range, gap, drift, sd }: Accumulator, time: number, finishing: boolean, slopes?: Slopes): number {
  const [near, far] = [(gap - time * drift) / (time * sd), (gap + range - time * drift) / (time * sd)];
  const [belowNear, belowFar] = [normalCdf(near), normalCdf(far)];
  const [atNear, atFar] = [normalDensity(near), normalDensity(far)];
  const [between, fall] = [belowFar - belowNear, atNear - atFar];
  const density = Math.max(drift * between + sd * fall, 0) / range;
  const value = finishing ? density : Math.max(far * belowFar - near * belowNear - fall, 0) * ((time * sd) / range);
  if (slopes && finishing) {
    const [low, high] = [(atNear * gap) / (time * sd * range), (atFar * (gap + range)) / (time * sd * range)];
    slopes.range = high / time - value / range;
    slopes.gap = (high - low) / time;
    slopes.drift = between / range - (high - low);
    slopes.sd = fall / range - (high * far - low * near);
    slopes.time = (low * gap - high * (gap + range)) / time ** 2;
  } else if (slopes) {
    slopes.range = (belowFar - value) / range;
    slopes.gap = between / range;
    slopes.drift = (-time * between) / range;
    slopes.sd = (-time * fall) / range;
    slopes.time = -density;
  }
  return value;
}

const ownFrom = (parameters: Values, condition: number): number =>
  parameters.length > 2 * COMMON && condition === 1 ? 2 * COMMON : COMMON;

/** The accumulators for an error and for a correct response, and the non-decision time, in one condition. */
function raceOf(parameters: Values, condition: number): { accumulators: Accumulator[]; delay: number } {
  const [range, errorDrift, errorDriftSd] = parameters;
  const own = ownFrom(parameters, condition);
  const gap = parameters[own];
  const accumulators = [
    { range, gap, drift: errorDrift, sd: errorDriftSd },
    { range, gap, drift: parameters[own + 1], sd: 1 },
  ];
  return { accumulators, delay: parameters[own + 2] };
}

const negativeDriftChance = (accumulator: Accumulator): number => normalCdf(-accumulator.drift / accumulator.sd);
const noSlopes = (): Slopes => ({ range: 0, gap: 0, drift: 0, sd: 0, time: 0 });

/** A response's density, given that some drift is positive. Its derivatives are written to `gradient`, if given. */
export function responseDensity(
  parameters: Values,
  condition: number,
  winner: number,
  seconds: number,
  gradient?: number[],
): number {
  const { accumulators, delay } = raceOf(parameters, condition);
  const time = seconds - delay;
  if (!(time > 0)) return 0;
  const [error, hit] = accumulators;
  const [errorNever, hitNever] = [negativeDriftChance(error), negativeDriftChance(hit)];
  const anyFinishes = 1 - errorNever * hitNever;
  const [byError, byHit] = [gradient && noSlopes(), gradient && noSlopes()];
  const ofError = outcome(error, time, winner === 0, byError) / anyFinishes;
  const ofHit = outcome(hit, time, winner === 1, byHit) / anyFinishes;
  const density = ofError * ofHit * anyFinishes;
  if (gradient && byError && byHit) {
    const own = ownFrom(parameters, condition);
    const byErrorNever = ((density / anyFinishes) * hitNever * normalDensity(error.drift / error.sd)) / error.sd;
    gradient[0] = byError.range * ofHit + byHit.range * ofError;
    gradient[1] = byError.drift * ofHit - byErrorNever;
    gradient[2] = byError.sd * ofHit + (byErrorNever * error.drift) / error.sd;
    gradient[own] = byError.gap * ofHit + byHit.gap * ofError;
    gradient[own + 1] = byHit.drift * ofError - (density / anyFinishes) * errorNever * normalDensity(hit.drift);
    gradient[own + 2] = -(byError.time * ofHit + byHit.time * ofError);
  }
  return density;
}

/** Without lapses. The midpoint rule is taken in the log of the time, where the density falls quickly both ways. */
export function probabilityCorrect(parameters: Values, condition = 0): number {
  const { delay } = raceOf(parameters, condition);
  const step = 16 / QUADRATURE_NODES;
  const times = Array.from({ length: QUADRATURE_NODES }, (_, node) => Math.exp(step * node - 7));
  const [errors, hits] = [0, 1].map((winner) =>
    sum(times.map((time) => time * responseDensity(parameters, condition, winner, delay + time))),
  );
  return hits / (hits + errors);
}

export function race(parameters: Values, condition: number, random: RandomSource): Values {
  const { accumulators, delay } = raceOf(parameters, condition);
  for (;;) {
    const times = accumulators.map(
      ({ range, gap, drift, sd }) => (gap + range * random.uniform()) / Math.max(drift + sd * random.normal(), 0),
    );
    if (Math.min(...times) < Infinity) return [Number(times[1] < times[0]), delay + Math.min(...times)];
  }
}
