import type { Batch, ColumnProfile } from '../models/context.js';
import type { Factor } from '../models/model.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import type { Columns } from '../numerics/columns.js';
import { temporary, temporaryCopy } from '../numerics/pool.js';
import { uniformAt } from '../numerics/random.js';
import { type Earlier, lagColumn, LONGEST_FILL } from './lags.js';

/** Keeps squares, and squares of those, finite. */
const LARGEST_STANDARDISED = 1e60;

/** What keeps some candidate from scoring a cell. */
export interface Requirements {
  /** For each response that has any, the columns that its row must have. */
  readonly inputs: ReadonlyMap<ColumnProfile, ReadonlySet<ColumnProfile>>;
  /** The segment's first rows, which serve only as lags. */
  readonly leadRows: number;
}

export const NO_REQUIREMENTS: Requirements = { inputs: new Map(), leadRows: 0 };

/** Rows as they were read. */
export interface RawRows {
  readonly raw: Columns;
  readonly time: Float64Array;
}

export function requirementsOf(factors: readonly Factor[]): Requirements {
  const leadRows = factors.reduce((most, factor) => Math.max(most, factor.leadRows ?? 0), 0);
  const requirements = new Map<ColumnProfile, Set<ColumnProfile>>();
  for (const { responses, inputs, classes } of factors) {
    for (const response of inputs.length > 0 || Number.isFinite(classes) || leadRows > 0 ? responses : []) {
      requirements.set(response, new Set([...(requirements.get(response) ?? []), ...inputs]));
    }
  }
  return { inputs: requirements, leadRows };
}

/** Blanks each response that any candidate cannot score, so that they all score the same cells. */
function scorable(raw: Columns, requirements: Requirements, firstRow: number): Columns {
  const columns = [...raw];
  for (const [{ index, levels, category }, inputs] of requirements.inputs) {
    const column = (columns[index] = temporaryCopy(raw[index]));
    column.fill(NaN, 0, Math.max(requirements.leadRows - firstRow, 0));
    for (const input of inputs) {
      const values = raw[input.index];
      for (let row = 0; row < column.length; row++) if (Number.isNaN(values[row])) column[row] = NaN;
    }
    const limited = levels.length >= (category ? MOST_CLASSES : 1);
    for (let row = 0; limited && row < column.length; row++) if (!levels.includes(column[row])) column[row] = NaN;
  }
  return columns;
}

function standardise(
  { category, centre, scale, grid, index }: ColumnProfile,
  raw: Float64Array,
  firstRow: number,
  ditherSeed: number,
): Float64Array {
  if (category) return raw;
  const values = temporary(raw.length);
  for (let row = 0; grid && row < raw.length; row++) {
    const steps = Math.round((raw[row] - grid.origin) / grid.step);
    values[row] = grid.origin + grid.step * (steps + uniformAt(ditherSeed + 7919 * index, firstRow + row) - 0.5);
  }
  const spread = grid ? values : raw;
  const factor = 1 / scale;
  for (let row = 0; row < spread.length; row++) {
    const value = (spread[row] - centre) * factor;
    values[row] = Math.abs(value) > LARGEST_STANDARDISED ? Math.sign(value) * LARGEST_STANDARDISED : value;
  }
  return values;
}

/** Rows as the models see them. `firstRow` counts from the segment's start. */
export function batchOf(
  rows: RawRows,
  firstRow: number,
  profiles: readonly ColumnProfile[],
  requirements: Requirements,
  ditherSeed: number,
  earlier?: Earlier,
): Batch {
  const raw = scorable(rows.raw, requirements, firstRow);
  const position = temporary(rows.time.length);
  for (let row = 0; row < position.length; row++) position[row] = firstRow + row;
  return {
    raw,
    time: rows.time,
    position,
    values: profiles.map((profile) => standardise(profile, raw[profile.index], firstRow, ditherSeed)),
    lagged(profile, lag) {
      const before = earlier?.(Math.min(lag + LONGEST_FILL, firstRow))[profile.index] ?? [];
      const values = temporary(before.length + position.length);
      values.set(before);
      values.set(rows.raw[profile.index], before.length);
      return lagColumn(standardise(profile, values, firstRow - before.length, ditherSeed), position.length, lag);
    },
  };
}
