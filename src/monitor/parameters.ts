// Which parameter has moved, when a model's scores drift.
import type { Parameter } from '../detection/context.js';
import type { ColumnChange } from '../detection/finding.js';
import { withTemporaries } from '../numerics/pool.js';
import { Random } from '../numerics/random.js';
import { argMax, type Interval } from '../numerics/statistics.js';
import type { Setup } from './model-set.js';
import type { RetainedRows } from './row-buffer.js';
import { batchAt, modelSetOf, type Segment } from './segment.js';

const ROWS_BEFORE = 1024;

/** Fits the factor to the rows on either side of `start`, and names the parameter that differs most for its uncertainty. */
export function describeParameter(
  segment: Segment,
  retained: RetainedRows,
  setup: Setup,
  { model, part }: Parameter,
  start: number,
  end: number,
): ColumnChange | null {
  const { factor, engine } = modelSetOf(segment, setup).candidates[model].parts[part];
  const seed = `${setup.seed}/parameter`;
  const fit = (from: number, to: number): [string, Interval][] => {
    const state = engine.start(seed);
    withTemporaries(() => {
      const rows = factor.select(batchAt(segment, retained, setup, from, to));
      engine.score(state, rows, { logDensity: new Float64Array(to - from) });
    });
    engine.learn(state, false);
    return engine.posterior(state, new Random(seed));
  };
  if (start <= segment.start) return null;
  const earlier = new Map(fit(Math.max(start - ROWS_BEFORE, segment.start), start));
  const moves = fit(start, end).flatMap(([parameter, after]) => {
    const before = earlier.get(parameter);
    if (!before) return [];
    const width = Math.hypot(before.upper - before.lower, after.upper - after.lower, 1e-9 * after.mean);
    return { parameter, before: before.mean, after: after.mean, size: Math.abs(after.mean - before.mean) / width };
  });
  if (moves.length === 0) return null;
  const { parameter, before, after } = moves[argMax(moves.map(({ size }) => size))];
  const isNamed = (name: string): boolean => parameter.startsWith(`${name}.`) || parameter.endsWith(`> ${name}`);
  const { name } = factor.responses.find((column) => isNamed(column.name)) ?? factor.responses[0];
  return { name, change: 'parameter', before, after, parameter };
}
