import type { ParametricForm } from '../../models/model.js';
import { bufferedRows, type Columns, pickRows, rowCount } from '../../numerics/columns.js';
import { maximise } from '../../numerics/maximise.js';
import { evaluateQuadratic, type Smooth } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { logJointOf } from '../densities.js';
import type { Context } from '../sampler.js';
import { type Approximation, rowsSeen } from './approximation.js';
import { reservoirGroups, reservoirWeight, samplingVariance } from './archive.js';
import { expandRows } from './expansion.js';

const SAMPLE_ROWS = 2000;
const STARTS_OPTIMISED = 2;
const NEWTON_PASSES = 25;
/** Peaks closer than this, in nats, are taken to be the same mode under another labelling. */
const SAME_PEAK = 0.05;
/** Another mode within this many nats holds a share of the evidence that the Laplace approximation leaves out. */
const COMPARABLE_PEAK = 4;

export interface Search {
  /** A higher mode than the current one, if one was found. */
  readonly better: Float64Array | null;
  readonly multimodal: boolean;
}

/** The log posterior anywhere, at the price of noise: the reservoir, weighted, stands for the archive. */
function globalPosterior(form: ParametricForm, { archive }: Approximation, window: Columns): Smooth {
  const logJoint = logJointOf(form, window);
  if (!archive) return logJoint;
  const sample = bufferedRows(archive.reservoir.rows);
  const weight = reservoirWeight(archive);
  return (theta, into) => {
    if (!into) return logJoint(theta) + weight * form.evaluate(theta, sample);
    return logJoint(theta, into) + evaluateQuadratic(expandRows(form, sample, theta), theta, into, weight);
  };
}

/** A uniform sample of the whole segment, small enough to try many starts on. */
function sampleRows({ archive }: Approximation, window: Columns, random: Random): Columns {
  const [windowRows, archived] = [rowCount(window), archive?.reservoir.offered ?? 0];
  const order = random.permutation(windowRows);
  const sample = pickRows(window, order.subarray(0, SAMPLE_ROWS));
  for (let row = 0; archive && row < rowCount(sample); row++) {
    if (random.integer(windowRows + archived) < windowRows) continue;
    const source = random.integer(archive.reservoir.rows.length);
    sample.forEach((column, index) => (column[row] = archive.reservoir.rows.columns[index][source]));
  }
  return sample;
}

/** How far a point may exceed the mode's log posterior through the reservoir's sampling noise alone. */
function noiseMargin(form: ParametricForm, { archive, mode }: Approximation, point: Float64Array): number {
  if (!archive) return SAME_PEAK;
  const gains = reservoirGroups(archive).map((rows) => form.evaluate(point, rows) - form.evaluate(mode, rows));
  return 3 * Math.sqrt(samplingVariance(archive, gains)) + form.dimension * reservoirWeight(archive);
}

/** Runs Newton's method from the most promising of the form's `proposeModes`. */
export function searchModes({ form, window, random }: Context, laplace: Approximation): Search {
  if (!form.proposeModes) return { better: null, multimodal: false };
  const rows = bufferedRows(window);
  const sample = sampleRows(laplace, rows, random);
  const starts = form.proposeModes(laplace.mode, sample, random);
  if (starts.length === 0) return { better: null, multimodal: false };

  const posterior = globalPosterior(form, laplace, rows);
  const current = posterior(laplace.mode);
  // A start fitted to the sample falls short of its own peak on the whole by about this much.
  const shortfall = (form.dimension * rowsSeen(laplace, window)) / rowCount(sample);
  const peaks = starts
    .map((start) => ({ start, value: posterior(start) }))
    .filter(({ value }) => value > current - 2 * shortfall - COMPARABLE_PEAK)
    .sort((a, b) => b.value - a.value)
    .filter(({ value }, place, all) => place === 0 || all[place - 1].value - value > shortfall / 100)
    .slice(0, STARTS_OPTIMISED)
    .map(({ start }) => maximise(posterior, start, NEWTON_PASSES))
    .map(({ expansion, mode }) => ({ mode, gain: evaluateQuadratic(expansion, mode) - current }))
    .sort((a, b) => b.gain - a.gain);

  const better = peaks.length > 0 && peaks[0].gain > noiseMargin(form, laplace, peaks[0].mode) ? peaks[0] : null;
  const gaps = [0, ...peaks.map(({ gain }) => gain)].map((gain) => (better?.gain ?? 0) - gain);
  return {
    better: better?.mode ?? null,
    multimodal: !laplace.archive && gaps.some((gap) => gap > SAME_PEAK && gap < COMPARABLE_PEAK),
  };
}
