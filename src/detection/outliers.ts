// An outlier is a value that the predictive all but rules out, and that the column's earlier peaks do not foretell.
import { isUnsettled } from '../models/series/column.js';
import { present } from '../numerics/statistics.js';
import { addChangePoint } from './changes.js';
import { restartAt } from './columns.js';
import { TUNING } from './constants.js';
import { type Context, retainedValues } from './context.js';
import type { Finding } from './finding.js';
import type { Detector, Peak } from './state.js';

/** Whether an error is a record, or far beyond the highest few. It is then kept among them, one for each burst. */
function standsOut(peaks: Peak[], size: number, row: number, memory: number): boolean {
  const { peakRank, peakFactor, calmRows } = TUNING;
  if (size < peaks[peakRank]?.size && peaks.every((peak) => peak.row > row - memory)) return false;
  const earlier = peaks.filter((peak) => peak.row > row - memory && peak.row < row - calmRows);
  const own = { size: Math.max(size, peaks.find((peak) => peak.row >= row - calmRows)?.size ?? 0), row };
  peaks.splice(0, Infinity, ...[...earlier, own].sort((a, b) => b.size - a.size).slice(0, peakRank + 1));
  return earlier.length < peakRank || size > Math.min(earlier[0].size, peakFactor * earlier[peakRank - 1].size);
}

export function examineOutlier(detector: Detector, context: Context, place: number, row: number): void {
  const { series, forecast, model } = context.columns[place];
  const { residual, deviation, surprise } = forecast;
  const peaks = detector.columns[place].peaks[Number(residual < 0)];
  const isPeak = standsOut(peaks, Math.abs(residual), row, TUNING.peakMemory * context.falseAlarmEvery);
  const threshold = Math.log(context.falseAlarmEvery * context.columns.length);
  // The tails of a young column are little known, so it takes more there.
  const least = TUNING.outlierShare * threshold + Math.log1p((2 * TUNING.rankSample) / model!.rows);
  if (surprise <= least || 1 + (residual / deviation) ** 2 / 2 <= threshold) return;
  const known = detector.burst?.extremes.find((extreme) => extreme.place === place);
  if (!(isPeak || known) || context.isForetold(row, row + 1, false)) return;
  const burst = (detector.burst ??= { start: row, last: row, extremes: [] });
  const value = series.values[row - series.start];
  burst.last = row;
  if (!known) burst.extremes.push({ place, value, residual, surprise });
  else if (residual / known.residual > 1) Object.assign(known, { value, residual, surprise });
}

/** A model with a long memory can take a step for an outlier and then catch up. If there was no step back, it is a change point. */
function raiseLasting(detector: Detector, context: Context, end: number): void {
  const [{ columns }, { start, extremes }] = [detector, detector.burst!];
  for (const { place, residual, surprise } of extremes) {
    const values = present(retainedValues(context.columns[place], end).subarray(start - 1 - end));
    const moves = values.map((value) => (value - values[0]) / residual);
    const hasLasted = moves.at(-1)! > 2 / 3 && moves.every((move, at) => at === 0 || move > moves[at - 1] - 1 / 2);
    if (!hasLasted || columns[place].start > start - TUNING.firstSpan) continue;
    const found = restartAt(columns[place], start, surprise, context.columns[place], end);
    if (found) addChangePoint(detector, { kind: 'column', place, ...found }, end - 1);
  }
}

/** Reports the burst under way once it has passed, or has had the time in which it could have become a major change. */
export function settleBurst(detector: Detector, context: Context, row: number, isLast = false): Finding | null {
  const [{ burst }, { columns }] = [detector, context];
  if (!burst) return null;
  if (row - burst.last === TUNING.calmRows && !isLast) raiseLasting(detector, context, row + 1);
  const isOpen =
    row - burst.last < TUNING.calmRows ||
    burst.extremes.some(({ place }) => isUnsettled(columns[place].model!)) ||
    detector.pending.some(({ start }) => Math.abs(start - burst.start) < TUNING.calmRows);
  if (isOpen && !isLast && row - burst.start < 2 * TUNING.firstSpreadSpan) return null;
  detector.burst = null;
  const ranked = burst.extremes.toSorted((a, b) => b.surprise - a.surprise);
  const moves = ranked.map(({ place, value, residual }) => {
    const change = residual >= 0 ? 'spike-up' : 'spike-down';
    return { name: columns[place].name, change, before: value - residual, after: value } as const;
  });
  const { start: startRow, last: endRow } = burst;
  return { kind: 'outlier', row, startRow, endRow, logBayesFactor: ranked[0].surprise, columns: moves };
}
