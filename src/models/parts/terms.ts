import { constantColumn, mapColumn } from '../../numerics/columns.js';
import { dot, range } from '../../numerics/statistics.js';
import type { Batch, ColumnProfile, ModelContext, Period } from '../context.js';

/** One regressor. Models see (quantity − centre) / scale, from which a coefficient's own units are recovered. */
export interface Term {
  readonly name: string;
  readonly centre: number;
  readonly scale: number;
  values(batch: Batch): Float64Array;
}

export const interceptTerm: Term = {
  name: 'intercept',
  centre: 0,
  scale: 1,
  values: ({ position }) => constantColumn('ones', position.length),
};

/** The prior of a slope is stated per this many rows. */
export const TREND_ROWS = 100;

export const trendTerm: Term = {
  name: 'slope',
  centre: 0,
  scale: TREND_ROWS,
  values: ({ position }) => mapColumn(position, (row) => row / TREND_ROWS),
};

/** A sine and a cosine for each harmonic. A row without a time has no phase, so both are 0 there. */
export function harmonicTerms({ length, unit }: Period, harmonics: number): Term[] {
  return range(harmonics, 1).flatMap((harmonic) =>
    [Math.sin, Math.cos].map((wave) => ({
      name: `${wave.name}${harmonic}`,
      centre: 0,
      scale: 1,
      values: (batch: Batch) =>
        mapColumn(
          unit === 'rows' ? batch.position : batch.time,
          (clock) => wave((2 * Math.PI * harmonic * (clock % length)) / length) || 0,
        ),
    })),
  );
}

/** Every column at lag 1, then every column at lag 2, and so on. */
export function lagTerms(columns: readonly ColumnProfile[], order: number): Term[] {
  return range(order, 1).flatMap((lag) =>
    columns.map((column) => ({
      ...column,
      name: `${column.name}.lag${lag}`,
      values: (batch: Batch) => batch.lagged(column, lag),
    })),
  );
}

/** A numeric column is one term. A category column has an indicator for each level but the first. */
export function columnTerms(column: ColumnProfile, context: ModelContext): Term[] {
  const { name, index, centre, scale } = column;
  if (!column.category) return [{ name, centre, scale, values: (batch) => batch.values[index] }];
  return column.levels.slice(1).map((level) => ({
    name: `${name}=${context.label(column, level)}`,
    centre: 0,
    scale: 1,
    values: (batch) => mapColumn(batch.values[index], (code) => Number(code === level)),
  }));
}

export function regressionTerms(context: ModelContext, intercept: boolean): Term[] {
  return [...(intercept ? [interceptTerm] : []), ...context.inputs.flatMap((input) => columnTerms(input, context))];
}

/** A coefficient in the data's own units: `offset` plus a weighted sum of the standardised coefficients. */
export interface Rescaling {
  readonly name: string;
  readonly weights: Float64Array;
  readonly offset: number;
}

/**
 * Converts the coefficients of standardised terms and a standardised response to the data's own units. Without an
 * intercept term, the constant that centring implies is not reported.
 */
export function rescalingsOf(terms: readonly Omit<Term, 'values'>[], response = { centre: 0, scale: 1 }): Rescaling[] {
  return terms.map((term, index) => {
    const isIntercept = term === interceptTerm;
    const weights = Float64Array.from(terms, (other) =>
      isIntercept ? (-response.scale * other.centre) / other.scale : 0,
    );
    weights[index] = response.scale / term.scale;
    return { name: term.name, weights, offset: isIntercept ? response.centre : 0 };
  });
}

/** The coefficients, which come first in θ, in the data's own units. */
export function rescaled(rescalings: readonly Rescaling[], theta: ArrayLike<number>): [name: string, number][] {
  return rescalings.map(({ name, weights, offset }) => [name, offset + dot(weights, theta)]);
}

/** Puts a column's or a class's name before those of its own parameters. */
export function prefixed<Value>(prefix: string, entries: readonly [string, Value][]): [string, Value][] {
  return entries.map(([name, value]) => [`${prefix}.${name}`, value]);
}
