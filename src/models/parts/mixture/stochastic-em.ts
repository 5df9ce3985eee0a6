import { type Columns, rowCount } from '../../../numerics/columns.js';
import { softmax } from '../../../numerics/log-space.js';
import type { Random } from '../../../numerics/random.js';
import { LOG_TWO_PI } from '../../../numerics/special.js';
import { argMax, mean, present, variance } from '../../../numerics/statistics.js';
import { NormalClusters } from './normal-clusters.js';
import type { ClusterShape } from './shape.js';

/** Rows visited in all, and the share of the sweeps that is burn-in. */
const VISITS = 150_000;
const BURN_IN_SHARE = 0.2;
/** As a share of a column's variance. Tied values would otherwise have an infinite likelihood. */
const SMALLEST_VARIANCE = 1e-6;

interface Cluster {
  members: number;
  laws: { centre: number; variance: number }[];
}

/**
 * The commonest number of clusters under the integrated stochastic EM of Saraiva, Suzuki, Milan and Pereira (2019).
 * It mixes maximising with sampling, so its frequencies are no probabilities, and only their mode is given.
 */
export function stochasticEmCount(shape: ClusterShape, concentration: number, rows: Columns, random: Random): number {
  const length = rowCount(rows);
  const empty = new NormalClusters(shape, 1);
  const floors = rows.map((column) => SMALLEST_VARIANCE * (variance(present(column)) || 1));
  const singleton = (row: number): Cluster['laws'] => {
    const own = empty.copy();
    own.move(0, rows, row, 1);
    return rows.map((_, column) => {
      const posterior = own.posterior(0, column);
      const spread = posterior.rate / random.gamma(posterior.shape);
      return { centre: posterior.mean + Math.sqrt(spread / posterior.strength) * random.normal(), variance: spread };
    });
  };
  const fitted = (members: number[]): Cluster['laws'] =>
    rows.map((column, place) => {
      const values = present(Float64Array.from(members, (row) => column[row]));
      return { centre: mean(values) || 0, variance: Math.max(variance(values), floors[place]) };
    });
  const logDensity = ({ laws }: Cluster, row: number): number =>
    laws.reduce(
      (total, law, column) =>
        total -
        (0.5 * (LOG_TWO_PI + Math.log(law.variance) + (rows[column][row] - law.centre) ** 2 / law.variance) || 0),
      0,
    );

  let clusters: Cluster[] = [{ members: length, laws: [] }];
  const allocation = new Array<Cluster>(length).fill(clusters[0]);
  const sweeps = Math.max(Math.ceil(VISITS / (length + 20)), 30);
  const counts: number[] = [];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const cluster of clusters) {
      const members = [...allocation.keys()].filter((row) => allocation[row] === cluster);
      cluster.laws = members.length > 1 ? fitted(members) : singleton(members[0]);
    }
    for (let row = 0; row < length; row++) {
      if (--allocation[row].members === 0) clusters = clusters.filter((cluster) => cluster !== allocation[row]);
      const logOdds = clusters.map((cluster) => Math.log(cluster.members) + logDensity(cluster, row));
      const chosen = random.categorical(
        softmax([...logOdds, Math.log(concentration) + empty.logPredictive(0, rows, row)]),
      );
      allocation[row] = clusters[chosen] ??= { members: 0, laws: singleton(row) };
      allocation[row].members++;
    }
    if (sweep >= BURN_IN_SHARE * sweeps) counts[clusters.length] = (counts[clusters.length] ?? 0) + 1;
  }
  return argMax(Array.from(counts, (count) => count ?? 0));
}
