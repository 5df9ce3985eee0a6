import type { ParametricForm } from '../../models/model.js';
import { bufferedRows, type RowBuffer } from '../../numerics/columns.js';
import { argMax } from '../../numerics/statistics.js';
import { Gauge, type Sounding } from './archive.js';
import { likelihoodOf, logPosterior, refit, type Summary } from './summary.js';

/** An archive that is out by less than this, in nats, is left where it is. */
const TOLERATED_ERROR = 0.03;
/** Within this, the expansion is trusted to have found the mode, and is only brought along. */
const TRUSTED_ERROR = 1;
const FINISHING_PASSES = 3;
const MOST_MOVES = 4;
/** The shares of the way to an untrusted mode that are tried instead. */
const RETREATS = [0, 1 / 64, 1 / 16, 1 / 4, 1 / 2];

function errorOf({ residual, variance }: Sounding): number {
  return Math.sqrt(residual ** 2 + variance);
}

/**
 * Climbs from `start` on the window's true likelihood, and returns the passes over the window that it took.
 *
 * The archive's quadratic can promise anything far from its centre, above all along a ridge. So a mode beyond its
 * reach is only a direction: the summary goes as far along it as the reservoir bears out by two standard errors.
 */
export function climb(
  form: ParametricForm,
  summary: Summary,
  window: RowBuffer,
  start: Float64Array,
  passes: number,
): number {
  const { archive } = summary;
  let spent = refit(form, summary, window, start, passes);
  for (let move = 1, from = start; archive; move++) {
    const gauge = new Gauge(form, archive);
    const whole = gauge.sound(summary.mode);
    if (errorOf(whole) < TOLERATED_ERROR) {
      archive.checked = whole.point;
      break;
    }
    if (errorOf(whole) < TRUSTED_ERROR) {
      gauge.recentre(whole);
      return spent + refit(form, summary, window, whole.point, FINISHING_PASSES);
    }

    const height = logPosterior(form, summary, likelihoodOf(form, bufferedRows(window)));
    const retreats = RETREATS.map((share) => from.map((value, at) => value + share * (whole.point[at] - value)));
    const soundings = [...retreats.map((point) => gauge.sound(point)), whole];
    const best = argMax(
      soundings.map(({ point, residual, variance }) => height(point) + residual - 2 * Math.sqrt(variance)),
    );
    gauge.recentre(soundings[best]);
    from = soundings[best].point;
    const last = best === 0 || move === MOST_MOVES;
    spent += 2 + refit(form, summary, window, from, last ? 1 : passes);
    if (last) break;
  }
  return spent;
}
