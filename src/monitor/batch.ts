import type { Batch, ColumnProfile } from '../models/context.js';
import { MOST_CLASSES } from '../models/logistic-regression.js';
import type { Factor } from '../models/model.js';
import type { Columns } from '../numerics/columns.js';
import { temporary, temporaryCopy } from '../numerics/pool.js';
import { uniformAt } from '../numerics/random.js';

/** Keeps squares, and squares of those, finite. */
const LARGEST_STANDARDISED = 1e60;

/** For each response that has any, the columns without which some rival cannot score it. */
export type Requirements = ReadonlyMap<ColumnProfile, ReadonlySet<ColumnProfile>>;

export function requirementsOf(factors: readonly Factor[]): Requirements {
  const requirements = new Map<ColumnProfile, Set<ColumnProfile>>();
  for (const { responses, inputs, classes } of factors) {
    for (const response of inputs.length > 0 || Number.isFinite(classes) ? responses : []) {
      requirements.set(response, new Set([...(requirements.get(response) ?? []), ...inputs]));
    }
  }
  return requirements;
}

/** Blanks each response that any rival cannot score, so that they all score the same cells. */
function scorable(raw: Columns, requirements: Requirements): Columns {
  const columns = [...raw];
  for (const [{ index, levels, category }, inputs] of requirements) {
    const column = (columns[index] = temporaryCopy(raw[index]));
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
  salt: number,
): Float64Array {
  if (category) return raw;
  const values = temporary(raw.length);
  for (let row = 0; grid && row < raw.length; row++) {
    const steps = Math.round((raw[row] - grid.origin) / grid.step);
    values[row] = grid.origin + grid.step * (steps + uniformAt(salt + 7919 * index, firstRow + row) - 0.5);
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
  rows: { readonly raw: Columns; readonly time: Float64Array },
  firstRow: number,
  profiles: readonly ColumnProfile[],
  requirements: Requirements,
  salt: number,
): Batch {
  const raw = scorable(rows.raw, requirements);
  const position = temporary(rows.time.length);
  for (let row = 0; row < position.length; row++) position[row] = firstRow + row;
  return {
    raw,
    time: rows.time,
    position,
    values: profiles.map((profile) => standardise(profile, raw[profile.index], firstRow, salt)),
  };
}
