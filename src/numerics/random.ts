import seedrandom from 'seedrandom';
import { logGamma } from './special.js';

export type RandomState = seedrandom.State.Alea;

/** Half the spacing of alea's 32-bit outputs. Adding it keeps a draw away from 0, whose log is infinite. */
const HALF_STEP = 2 ** -33;

/** A seeded generator whose whole state is four numbers. */
export class Random {
  private readonly next: seedrandom.StatefulPRNG<RandomState>;

  constructor(seed: number | string | RandomState) {
    this.next =
      typeof seed === 'object' ? seedrandom.alea('', { state: seed }) : seedrandom.alea(String(seed), { state: true });
  }

  state(): RandomState {
    const { c, s0, s1, s2 } = this.next.state();
    return { c, s0, s1, s2 };
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    return this.next() + HALF_STEP;
  }

  /** One of 0 … `count` − 1. */
  integer(count: number): number {
    return Math.floor(this.next() * count);
  }

  /** Marsaglia's polar method. The second value of each pair is dropped, so there is no spare to save. */
  normal(): number {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius < 1) return x * Math.sqrt((-2 * Math.log(radius)) / radius);
    }
  }

  normals(count: number): Float64Array {
    const values = new Float64Array(count);
    for (let index = 0; index < count; index++) values[index] = this.normal();
    return values;
  }

  /** With rate 1, by Marsaglia and Tsang (2000). */
  gamma(shape: number): number {
    if (shape < 1) return Math.max(this.gamma(shape + 1) * this.uniform() ** (1 / shape), 1e-300);
    const base = shape - 1 / 3;
    const width = 1 / Math.sqrt(9 * base);
    for (;;) {
      const z = this.normal();
      const root = 1 + width * z;
      if (root <= 0) continue;
      const cube = root * root * root;
      const uniform = this.uniform();
      // The first bound lies inside the second, and spares most draws their logarithms.
      if (uniform < 1 - 0.0331 * z * z * z * z) return base * cube;
      if (Math.log(uniform) < 0.5 * z * z + base * (1 - cube + Math.log(cube))) return base * cube;
    }
  }

  studentT(degrees: number): number {
    return this.normal() / Math.sqrt((2 * this.gamma(degrees / 2)) / degrees);
  }

  /** By inversion, searching outwards from the mode, which takes about √mean steps. */
  poisson(mean: number): number {
    if (mean <= 0) return 0;
    const mode = Math.floor(mean);
    let above = Math.exp(mode * Math.log(mean) - mean - logGamma(mode + 1));
    let below = above;
    let remaining = this.uniform() - above;
    for (let distance = 1; remaining > 0 && above + below > 1e-300; distance++) {
      above *= mean / (mode + distance);
      if ((remaining -= above) <= 0) return mode + distance;
      below *= Math.max(mode - distance + 1, 0) / mean;
      if ((remaining -= below) <= 0) return mode - distance;
    }
    return mode;
  }

  /** An index, with probability proportional to its weight. */
  categorical(weights: ArrayLike<number>): number {
    let total = 0;
    for (let index = 0; index < weights.length; index++) total += weights[index];
    let remaining = this.uniform() * total;
    for (let index = 0; index < weights.length - 1; index++) {
      if ((remaining -= weights[index]) < 0) return index;
    }
    return weights.length - 1;
  }

  /** The numbers 0 … `count` − 1 in a random order. */
  permutation(count: number): Uint32Array {
    const order = new Uint32Array(count);
    for (let index = 0; index < count; index++) {
      const other = this.integer(index + 1);
      order[index] = order[other];
      order[other] = index;
    }
    return order;
  }
}

/** A uniform number fixed by its arguments, for a row that must get the same one each time it is replayed. */
export function uniformAt(salt: number, row: number): number {
  let hash = Math.imul(row ^ salt, 0x9e3779b1) + salt;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32 + HALF_STEP;
}
