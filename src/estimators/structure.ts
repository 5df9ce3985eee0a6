import { clusterCounts, countProbabilities } from '../inference/allocations/engine.js';
import { isProcess } from '../inference/allocations/partition.js';
import { assignAll, poolPartitions } from '../inference/allocations/sequential.js';
import { rowCount } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import { clamp } from '../numerics/statistics.js';
import type { Candidate, Part } from './candidates.js';
import type { Estimate } from './comparison.js';

const [ORDERS, CHAINS] = [16, 64];
const [ROWS_PER_ORDER, FEWEST_PARTICLES, MOST_PARTICLES] = [40_000, 24, 500];

function probabilitiesOf({ factor: { exact, allocation }, rows }: Part, random: Random): Record<string, number> {
  if (exact?.totalEvidence) {
    const state = exact.start();
    exact.absorb(state, rows, { logDensity: new Float64Array(rowCount(rows)) });
    return { ...exact.totalEvidence(state).probabilities };
  }
  if (!allocation || !isProcess(allocation)) return {};
  const count = Math.round(clamp(ROWS_PER_ORDER / rowCount(rows), FEWEST_PARTICLES, MOST_PARTICLES));
  const orders = Array.from({ length: ORDERS }, () => assignAll(allocation, rows, count, random));
  const starts = poolPartitions(orders, CHAINS, random);
  return Object.fromEntries(countProbabilities(clusterCounts(allocation, starts, rows, random)));
}

/** The posterior of a model's edges or number of clusters, which does not depend on the estimator. */
export function structureOf({ parts }: Candidate, random: Random): Pick<Estimate, 'posterior' | 'heuristics'> {
  const merged = (find: (part: Part) => Record<string, number> | undefined): [string, number][] =>
    parts.exact.flatMap((part) => Object.entries(find(part) ?? {}));
  const posterior = merged((part) => probabilitiesOf(part, random));
  const heuristics = merged(({ factor, rows }) => factor.allocation?.heuristics?.(rows, random));
  return {
    ...(posterior.length > 0 && { posterior: Object.fromEntries(posterior) }),
    ...(heuristics.length > 0 && { heuristics: Object.fromEntries(heuristics) }),
  };
}
