// An outlier is a value that the predictive all but rules out, and that the column's earlier peaks do not foretell.
import { cellOf } from '../models/series/average.js';
import { Cell } from '../models/series/filter.js';
import { TUNING } from './constants.js';
import type { Context, WatchedColumn } from './context.js';
import type { Finding } from './finding.js';
import type { Detector, Peaks } from './state.js';

/**
 * Whether an error is a record, or far beyond the highest few. It is then kept among them, as one peak for each burst.
 * Whatever the tail, a record comes about once in the rows remembered, which are a share of the budget.
 */
function standsOut(peaks: Peaks, size: number, row: number, memory: number): boolean {
  if (size < peaks.sizes[TUNING.peakRank] && peaks.rows.every((each) => each > row - memory)) return false;
  const kept = peaks.sizes.map((each, at) => ({ size: each, row: peaks.rows[at] })).filter((peak) => peak.row > row - memory);
  const isEarlier = (peak: { row: number }): boolean => peak.row < row - TUNING.calmRows;
  const earlier = kept.filter(isEarlier);
  const own = kept.find((peak) => !isEarlier(peak));
  const all = [...earlier, { size: Math.max(size, own?.size ?? 0), row }].sort((a, b) => b.size - a.size).slice(0, TUNING.peakRank + 1);
  peaks.sizes = all.map((peak) => peak.size);
  peaks.rows = all.map((peak) => peak.row);
  return earlier.length < TUNING.peakRank || size > Math.min(earlier[0].size, TUNING.peakFactor * earlier[TUNING.peakRank - 1].size);
}

export function examineOutlier(detector: Detector, context: Context, place: number, row: number): void {
  const { series, forecast } = context.columns[place];
  const { miss, surprise } = forecast;
  const threshold = Math.log(context.falseAlarmEvery * context.columns.length);
  const value = series.values[row - series.start];
  const expected = value - miss;
  const peaks = detector.columns[place].peaks[Number(value < expected)];
  const isPeak = standsOut(peaks, Math.abs(value - expected), row, TUNING.peakMemory * context.falseAlarmEvery);
  if (surprise <= threshold * TUNING.outlierShare || (miss / forecast.deviation) ** 2 / 2 + 1 <= threshold || !(isPeak || detector.burst) || context.isForetold(row, row + 1, false)) return;
  const burst = (detector.burst ??= { start: row, last: row, extremes: [] });
  const known = burst.extremes.find((extreme) => extreme.place === place);
  if (!known && !isPeak) return;
  burst.last = row;
  if (!known) burst.extremes.push({ place, value, expected, surprise });
  else if (Math.abs(value - expected) > Math.abs(known.value - known.expected))
    Object.assign(known, { value, expected, surprise: Math.max(surprise, known.surprise) });
}

function isUnsettled({ model }: WatchedColumn): boolean {
  return Boolean(model?.current && (cellOf(model.current, Cell.Outlier) > 0.5 || model.restarts[0]?.probability > 0.5));
}

/** Reports the burst under way once it has passed, or has had the time in which it could have become a major change. */
export function settleBurst(detector: Detector, { columns }: Context, row: number, isLast = false): Finding | null {
  const { burst } = detector;
  if (!burst) return null;
  const isOpen =
    row - burst.last < TUNING.calmRows ||
    burst.extremes.some(({ place }) => isUnsettled(columns[place])) ||
    detector.pending.some(({ start }) => Math.abs(start - burst.start) < TUNING.calmRows);
  if (isOpen && !isLast && row - burst.start < 2 * TUNING.firstSpreadSpan) return null;
  detector.burst = null;
  const ranked = burst.extremes.toSorted((a, b) => b.surprise - a.surprise);
  return {
    kind: 'outlier',
    row,
    startRow: burst.start,
    endRow: burst.last,
    logBayesFactor: ranked[0].surprise,
    columns: ranked.map(({ place, value, expected }) => ({
      name: columns[place].name,
      change: value >= expected ? 'spike-up' : 'spike-down',
      before: expected,
      after: value,
    })),
  };
}
