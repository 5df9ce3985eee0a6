import { type ColumnProfile, inOwnUnits } from './context.js';

/** One Student-t component of a predictive mixture, in the data's own units. Scale 0 is a single value or class. */
export interface Component {
  readonly weight: number;
  readonly location: number;
  readonly scale: number;
  readonly degrees: number;
}

export function pointMass(location: number, weight = 1): Component {
  return { weight, location, scale: 0, degrees: Infinity };
}

/** Converts a component from a column's standardised units. By default it is a normal of weight 1. */
export function componentInOwnUnits(
  column: ColumnProfile,
  { location, scale, degrees = Infinity, weight = 1 }: Pick<Component, 'location' | 'scale'> & Partial<Component>,
): Component {
  return { weight, location: inOwnUnits(column, location), scale: column.scale * scale, degrees };
}
