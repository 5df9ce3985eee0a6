import type { AlertEvent } from '../../monitor/events.js';
import type { ObservedRows } from '../../monitor/observer.js';
import { quantileOfSorted } from '../../numerics/quantiles.js';
import { clamp, present, sum } from '../../numerics/statistics.js';
import type { Distribution } from '../view.js';

const MOST_COLUMNS = 4;
const MOST_LABELS = 6;
const BINS = 20;
/** The rows before an alert are kept few, so that a drifting series is compared with its recent level. */
const FEWEST_ROWS_BEFORE = 200;
/** The share of each side that may lie beyond either end of a histogram, and is then counted in the end bin. */
const TAIL = 0.005;

/** The columns responsible for an alert, before and after its start. Rows before `since` belong to an older regime. */
export function distributionsOf(alert: AlertEvent, around: ObservedRows, since: number): Distribution[] {
  const position = (row: number): number => Math.max(0, row - around.firstRow);
  const start = position(alert.startRow);
  const end = position((alert.kind === 'outlier' ? alert.endRow : alert.row) + 1);
  const first = Math.max(position(since), start - Math.max(FEWEST_ROWS_BEFORE, 2 * (end - start)));
  const names = [...new Set(alert.columns.map(({ name }) => name))].slice(0, MOST_COLUMNS);
  return names.flatMap((name) => {
    const index = around.layout.columns.findIndex((column) => column.name === name);
    if (index < 0) return [];
    const before = present(around.columns[index].subarray(first, start));
    const after = present(around.columns[index].subarray(start, end));
    if (after.length === 0) return [];
    return around.layout.columns[index].kind === 'category'
      ? labelCounts(name, before, after, around.categories[index] ?? [])
      : histogram(name, before, after);
  });
}

function histogram(name: string, before: Float64Array, after: Float64Array): Distribution {
  const sides = [before, after].filter(({ length }) => length > 0).map((side) => side.toSorted());
  const least = Math.min(...sides.map((side) => quantileOfSorted(side, TAIL)));
  const most = Math.max(...sides.map((side) => quantileOfSorted(side, 1 - TAIL)));
  // Whole numbers get whole bins, or some bins would hold one more possible value than their neighbours.
  const isWhole = sides.every((side) => side.every(Number.isInteger));
  const first = isWhole ? Math.round(least) : least;
  const span = isWhole ? Math.round(most) - first + 1 : most - first;
  const width = isWhole ? Math.ceil(span / BINS) : span / BINS || 1;
  const bins = isWhole ? Math.ceil(span / width) : span > 0 ? BINS : 1;
  const count = (values: Float64Array): number[] => {
    const counts = new Array<number>(bins).fill(0);
    for (const value of values) counts[clamp(Math.floor((value - first) / width), 0, bins - 1)]++;
    return counts;
  };
  const high = isWhole ? first + bins * width - 1 : most;
  return { name, low: first, high, before: count(before), after: count(after) };
}

function labelCounts(name: string, before: Float64Array, after: Float64Array, labels: readonly string[]): Distribution {
  const sides = [before, after].map((codes) => {
    const counts = new Map<number, number>();
    for (const code of codes) counts.set(code, (counts.get(code) ?? 0) + 1);
    return { total: codes.length, counts };
  });
  const weight = (code: number): number =>
    Math.max(...sides.map(({ total, counts }) => (counts.get(code) ?? 0) / (total || 1)));
  const codes = [...new Set(sides.flatMap(({ counts }) => [...counts.keys()]))].sort((a, b) => weight(b) - weight(a));
  const shown = codes.slice(0, MOST_LABELS);
  const hasOthers = codes.length > shown.length;
  const [earlier, later] = sides.map(({ total, counts }) => {
    const listed = shown.map((code) => counts.get(code) ?? 0);
    return hasOthers ? [...listed, total - sum(listed)] : listed;
  });
  const names = shown.map((code) => labels[code] ?? '(rare values)');
  return { name, labels: hasOthers ? [...names, '(others)'] : names, before: earlier, after: later };
}
