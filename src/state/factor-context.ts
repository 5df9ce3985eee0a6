import type { SgaisSettings } from '../inference/settings.js';
import type { Engine } from '../models/context.js';
import type { Factor } from '../models/model.js';
import { bufferedRows, type RowBuffer } from '../numerics/columns.js';
import type { Codec } from './codec.js';
import { array, checked, given, mapped, struct } from './combinators.js';
import { count, floats } from './primitives.js';

/** What the state of one factor's engine is checked against. */
export interface FactorContext {
  readonly factor: Factor;
  /** The engine and the preset that the model's options ask for. */
  readonly engine: Engine;
  readonly preset: SgaisSettings['preset'];
  /** How many columns the factor's rows have. */
  readonly width: number;
}

export function dimensionOf({ factor }: FactorContext): number {
  return factor.parametric?.dimension ?? 0;
}

/** A point in the factor's parameter space, and a square matrix over that space. */
export const point: Codec<Float64Array, FactorContext> = floats(dimensionOf);
export const matrix: Codec<Float64Array, FactorContext> = floats((context) => dimensionOf(context) ** 2);

const columnsOfLength: Codec<Float64Array[], number> = array(floats((length) => length));

/** Rows as the factor selects them, without the buffer's spare room. */
export const factorRows: Codec<RowBuffer, FactorContext> = mapped(
  struct<RowBuffer, FactorContext>({
    length: count,
    columns: checked(
      given((_, { length }) => length, columnsOfLength),
      // A buffer has no columns until its first rows come.
      (found, { width }, { length }) =>
        found.length === width || found.length + length === 0
          ? null
          : `expected length ${width}, found ${found.length}`,
    ),
  }),
  (buffer) => ({ length: buffer.length, columns: [...bufferedRows(buffer)] }),
  ({ columns, length }) => ({ columns, length }),
);
