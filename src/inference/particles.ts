import type { ParametricForm } from '../models/model.js';
import { softmax } from '../numerics/log-space.js';
import type { Random } from '../numerics/random.js';

/** Views of particles that lie end to end. */
export function splitParticles(particles: Float64Array, dimension: number): Float64Array[] {
  const points = [];
  for (let start = 0; start < particles.length; start += dimension)
    points.push(particles.subarray(start, start + dimension));
  return points;
}

export function joinParticles(points: readonly Float64Array[]): Float64Array {
  const particles = new Float64Array(points.length * (points[0]?.length ?? 0));
  points.forEach((point, index) => particles.set(point, index * point.length));
  return particles;
}

export function priorParticles(form: ParametricForm, count: number, random: Random): Float64Array {
  return joinParticles(Array.from({ length: count }, () => form.samplePrior(random)));
}

/** Systematic resampling: which particle each of `count` new ones copies, in order. The weights sum to 1. */
export function ancestors(weights: Float64Array, count: number, offset: number): number[] {
  const sources = [];
  for (let index = 0, source = 0, reached = weights[0]; index < count; index++) {
    while (reached < (index + offset) / count && source < weights.length - 1) reached += weights[++source];
    sources.push(source);
  }
  return sources;
}

/** `count` equally weighted items, by systematic resampling. They are not copied. */
export function resampled<Item>(
  items: readonly Item[],
  logWeights: ArrayLike<number>,
  count: number,
  offset: number,
): Item[] {
  return ancestors(softmax(logWeights), count, offset).map((index) => items[index]);
}

/** `count` equally weighted particles. */
export function resample(particles: Float64Array, weights: Float64Array, count: number, offset: number): Float64Array {
  const dimension = particles.length / weights.length;
  const result = new Float64Array(count * dimension);
  ancestors(weights, count, offset).forEach((source, index) => {
    for (let at = 0; at < dimension; at++) result[index * dimension + at] = particles[source * dimension + at];
  });
  return result;
}

/** `count` of some equally weighted particles, evenly spaced among them. */
export function thin(particles: Float64Array, dimension: number, count: number): Float64Array {
  const available = particles.length / dimension;
  return resample(particles, new Float64Array(available).fill(1 / available), count, 0.5);
}
