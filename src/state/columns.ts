import type { Codec } from './codec.js';
import { array } from './combinators.js';
import { floats } from './primitives.js';

/** The size of some rows that are stored column by column. */
export interface Extent {
  readonly width: number;
  readonly length: number;
}

export const column: Codec<Float64Array, Extent> = floats(({ length }) => length);

/** One `item` for each column. */
export function columns<Item>(item: Codec<Item, Extent>): Codec<readonly Item[], Extent> {
  return array<Item, Extent, unknown>(item, ({ width }) => width);
}
