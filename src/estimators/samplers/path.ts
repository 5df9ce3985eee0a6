import { likelihoodOf, logPriorOf } from '../../inference/densities.js';
import type { ParametricForm } from '../../models/model.js';
import type { Columns } from '../../numerics/columns.js';
import type { Smooth } from '../../numerics/quadratic.js';

/** Stands in for the log of 0, so that a temperature can multiply it. */
const IMPOSSIBLE = -1e100;

/** Densities proportional to exp(start + temperature × increment). */
export interface Path {
  readonly start: Smooth;
  readonly increment: Smooth;
  readonly traits: Pick<ParametricForm, 'numericalDerivatives' | 'interchangeableBlocks'>;
}

/** The density at one temperature of a path. With a `threshold`, it is restricted to where the increment is higher. */
export interface Tempered {
  readonly path: Path;
  readonly temperature: number;
  readonly threshold?: number;
}

/** θ, with the path's two terms there. */
export interface Point {
  readonly theta: Float64Array;
  readonly start: number;
  readonly increment: number;
}

/** From the prior to the posterior. */
export function likelihoodPath(form: ParametricForm, rows: Columns): Path {
  return { start: logPriorOf(form), increment: likelihoodOf(form, rows), traits: form };
}

/** From one density to another, each given by its log. The increment has a gradient, but no curvature. */
export function pathBetween(start: Smooth, end: Smooth, traits: Path['traits']): Path {
  const increment: Smooth = (theta, into) => {
    if (!into) return end(theta) - start(theta);
    const gradient = new Float64Array(theta.length);
    const value = end(theta, into) - start(theta, { gradient });
    for (let at = 0; at < theta.length; at++) into.gradient[at] -= gradient[at];
    return value;
  };
  return { start, increment, traits };
}

export function finite(logDensity: number): number {
  return logDensity > IMPOSSIBLE && logDensity < Infinity ? logDensity : IMPOSSIBLE;
}

export function pointAt({ start, increment }: Path, theta: Float64Array): Point {
  const first = finite(start(theta));
  return { theta, start: first, increment: first > IMPOSSIBLE ? finite(increment(theta)) : IMPOSSIBLE };
}

export function logDensityAt({ temperature, threshold = -Infinity }: Tempered, { start, increment }: Point): number {
  return increment > threshold ? start + temperature * increment : -Infinity;
}

/** The point at θ, and the gradient of the tempered log density there. */
export function gradientAt(
  { path, temperature }: Tempered,
  theta: Float64Array,
): { point: Point; gradient: Float64Array } {
  const gradient = new Float64Array(theta.length);
  const increment = finite(path.increment(theta, { gradient }));
  for (let at = 0; at < gradient.length; at++) gradient[at] *= temperature;
  return { point: { theta, start: finite(path.start(theta, { gradient })), increment }, gradient };
}

/** A Markov step that leaves a tempered density invariant. On rejection it returns the same object. */
export type Move = (point: Point, tempered: Tempered) => Point;
