import type { Columns } from '../../numerics/columns.js';
import { temporary } from '../../numerics/pool.js';
import type { Random } from '../../numerics/random.js';
import { blockSize, type MixtureShape } from './shape.js';
import { Tallies } from './tallies.js';

/** One Gibbs sweep: assign each row to a component, then draw θ given the assignments. With no rows, a prior draw. */
export function gibbsSweep(shape: MixtureShape): (theta: Float64Array, rows: Columns, random: Random) => Float64Array {
  const { components, width, concentration } = shape;
  const size = blockSize(shape);
  const tallies = new Tallies(shape);
  return (theta, rows, random) => {
    tallies.take(theta, rows, random);
    const next = temporary(theta.length);
    let total = 0;
    for (let component = 0, block = 0; component < components; component++, block += size) {
      total += next[block] = random.gamma(concentration + tallies.members[component]);
      for (let column = 0, at = block + 1; column < width; column++, at++) {
        const posterior = tallies.posterior(component, column);
        const variance = posterior.rate / random.gamma(posterior.shape);
        next[at + width] = Math.log(variance);
        next[at] = posterior.mean + random.normal() * Math.sqrt(variance / posterior.strength);
      }
    }
    // The rows say nothing about the sum of the weights, so it keeps its prior.
    const rescale = Math.log(random.gamma(components * concentration) / total);
    for (let block = 0; block < next.length; block += size) next[block] = Math.log(next[block]) + rescale;
    return next;
  };
}
