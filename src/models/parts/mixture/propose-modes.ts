import { type Columns, mapColumn, rowCount, sliceRows } from '../../../numerics/columns.js';
import type { Random } from '../../../numerics/random.js';
import { argMax, mean, present, range, variance } from '../../../numerics/statistics.js';
import { ComponentDensities } from './densities.js';
import { blockSize, type MixtureShape } from './shape.js';
import { SufficientStatistics } from './sufficient-statistics.js';

const EM_ROUNDS = 30;
/** EM stops once a round moves θ by less than this many of its standard errors, squared and summed. */
const CONVERGED = 0.01;
/** A random start runs EM on this many rows, and then only a few rounds on them all. */
const SUBSAMPLE_ROWS = 500;
const FINISHING_ROUNDS = 15;
/** Few components get more random starts: they can cover the clusters in many ways, and each start is cheap. */
const freshStarts = (components: number): number => Math.min(Math.ceil(200 / components ** 2), 24);

/** Expectation-maximisation, which is slow near a mode but safe far from one. */
function runEm(shape: MixtureShape, start: Float64Array, rows: Columns, rounds = EM_ROUNDS): Float64Array {
  const { components, width, concentration } = shape;
  const length = rowCount(rows);
  const statistics = new SufficientStatistics(shape);
  const theta = start.slice();
  const weightScale = (components * concentration) / (components * concentration + length);
  for (let round = 0, moved = Infinity; round < rounds && moved > CONVERGED; round++) {
    const clusters = statistics.collect(theta, rows);
    moved = 0;
    for (let component = 0, block = 0; component < components; component++, block += blockSize(shape)) {
      const members = concentration + clusters.members(component);
      const logWeight = Math.log(weightScale * members);
      moved += members * (logWeight - theta[block]) ** 2;
      theta[block] = logWeight;
      for (let column = 0, at = block + 1; column < width; column++, at++) {
        const posterior = clusters.posterior(component, column);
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
  const fits = new Float64Array(rowCount(rows));
  for (let row = 0; row < fits.length; row++) fits[row] = densities.logDensity(densities.weigh(rows, row));
  const best = fits[argMax(fits)];
  const row = random.categorical(mapColumn(fits, (fit) => (best - fit) ** 2));

  // It takes half the weight of the component that held the row, and a narrower spread.
  densities.weigh(rows, row);
  const donor = random.categorical(densities.shares) * size;
  theta[donor] -= Math.LN2;
  theta.copyWithin(moved * size, donor, donor + size);
  for (let column = 0, at = moved * size + 1; column < width; column++, at++) {
    if (!Number.isNaN(rows[column][row])) theta[at] = rows[column][row];
    theta[at + width] -= Math.LN2;
  }
  return theta;
}

/** Equal components at random rows, each of a random width in each column. */
function randomStart(shape: MixtureShape, rows: Columns, random: Random): Float64Array {
  const columns = rows.map(present);
  const logVariances = columns.map((column) => Math.log(variance(column) || 1));
  return Float64Array.from(
    range(shape.components).flatMap(() => {
      const row = random.integer(rowCount(rows));
      const means = rows.map((column, index) => (Number.isNaN(column[row]) ? mean(columns[index]) || 0 : column[row]));
      return [0, ...means, ...logVariances.map((logVariance) => logVariance - 3 * random.uniform())];
    }),
  );
}

/** Other arrangements of the components: each one moved in turn, and some drawn afresh. The rows must be shuffled. */
export function proposeMixtureModes(
  shape: MixtureShape,
  theta: Float64Array,
  rows: Columns,
  random: Random,
): Float64Array[] {
  const { components } = shape;
  if (components === 1) return [];
  const afresh = (): Float64Array => {
    const rough = runEm(shape, randomStart(shape, rows, random), sliceRows(rows, 0, SUBSAMPLE_ROWS));
    return rowCount(rows) > SUBSAMPLE_ROWS ? runEm(shape, rough, rows, FINISHING_ROUNDS) : rough;
  };
  return [
    ...range(components).map((moved) => runEm(shape, relocate(shape, theta, moved, rows, random), rows)),
    ...Array.from({ length: freshStarts(components) }, afresh),
  ];
}
