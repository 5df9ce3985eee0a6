import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { mean, present, variance } from '../../numerics/statistics.js';
import { ComponentDensities } from './densities.js';
import { blockSize, type MixtureShape } from './shape.js';
import { Tallies } from './tallies.js';

const EM_ROUNDS = 30;
/** EM stops once a round moves θ by less than this many of its standard errors, squared and summed. */
const SETTLED = 0.01;
/** Fewer components than clusters can share them out in many ways, and are cheap to try. */
const COMPONENTS_TRIED_AFRESH = 42;

/** Climbs by EM, which is slow near a mode but safe far from one. */
function climb(shape: MixtureShape, start: Float64Array, rows: Columns): Float64Array {
  const { components, width, concentration } = shape;
  const length = rowCount(rows);
  const tallies = new Tallies(shape);
  const theta = start.slice();
  const weightScale = (components * concentration) / (components * concentration + length);
  for (let round = 0, moved = Infinity; round < EM_ROUNDS && moved > SETTLED; round++) {
    tallies.take(theta, rows);
    moved = 0;
    for (let component = 0, block = 0; component < components; component++, block += blockSize(shape)) {
      const members = concentration + tallies.members[component];
      const logWeight = Math.log(weightScale * members);
      moved += members * (logWeight - theta[block]) ** 2;
      theta[block] = logWeight;
      for (let column = 0, at = block + 1; column < width; column++, at++) {
        const posterior = tallies.posterior(component, column);
        const variance = posterior.rate / (posterior.shape + 0.5);
        const logVariance = Math.log(variance);
        moved +=
          members * ((posterior.mean - theta[at]) ** 2 / variance + 0.5 * (logVariance - theta[at + width]) ** 2);
        theta[at] = posterior.mean;
        theta[at + width] = logVariance;
      }
    }
  }
  return theta;
}

/** Moves one component to a row, chosen the more readily the worse the others explain it. */
function relocate(shape: MixtureShape, from: Float64Array, moved: number, rows: Columns, random: Random): Float64Array {
  const { width } = shape;
  const size = blockSize(shape);
  const theta = from.slice();
  theta[moved * size] = -Infinity;
  const densities = new ComponentDensities(shape);
  densities.moveTo(theta);
  const fits = rows[0].map((_, row) => densities.logDensity(densities.weigh(rows, row)));
  const best = fits.reduce((a, b) => Math.max(a, b));
  const row = random.categorical(fits.map((fit) => (best - fit) ** 2));

  // It takes half the weight of the component that held the row, and a narrower spread.
  densities.weigh(rows, row);
  const host = random.categorical(densities.shares) * size;
  theta[host] -= Math.LN2;
  theta.copyWithin(moved * size, host, host + size);
  for (let column = 0, at = moved * size + 1; column < width; column++, at++) {
    if (!Number.isNaN(rows[column][row])) theta[at] = rows[column][row];
    theta[at + width] -= Math.LN2;
  }
  return theta;
}

/** Equal components at random rows, each of a random width in each column. */
function scatter(shape: MixtureShape, rows: Columns, random: Random): Float64Array {
  const columns = rows.map(present);
  const logVariances = columns.map((column) => Math.log(variance(column) || 1));
  return Float64Array.from(
    Array.from({ length: shape.components }).flatMap(() => {
      const row = random.integer(rowCount(rows));
      const means = rows.map((column, index) => (Number.isNaN(column[row]) ? mean(columns[index]) || 0 : column[row]));
      return [0, ...means, ...logVariances.map((logVariance) => logVariance - 3 * random.uniform())];
    }),
  );
}

/** Other arrangements of the components: each one moved in turn, and some drawn afresh. */
export function exploreMixture(
  shape: MixtureShape,
  theta: Float64Array,
  rows: Columns,
  random: Random,
): Float64Array[] {
  const { components } = shape;
  if (components === 1) return [];
  return [
    ...Array.from({ length: components }, (_, component) => relocate(shape, theta, component, rows, random)),
    ...Array.from({ length: Math.ceil(COMPONENTS_TRIED_AFRESH / components) }, () => scatter(shape, rows, random)),
  ].map((start) => climb(shape, start, rows));
}
