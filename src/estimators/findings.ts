import { clusterCounts, countProbabilities } from '../inference/allocations/engine.js';
import { isProcess } from '../inference/allocations/seating.js';
import { poolSeatings, seatAll } from '../inference/allocations/sequential.js';
import { rowCount } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import { clamp } from '../numerics/statistics.js';
import type { Estimate } from './comparison.js';
import type { Entrant, Part } from './entrants.js';

const [ORDERS, CHAINS] = [16, 64];
const [ROWS_PER_ORDER, FEWEST_PARTICLES, MOST_PARTICLES] = [40_000, 24, 500];

function probabilitiesOf({ factor: { exact, allocation }, rows }: Part, random: Random): Record<string, number> {
  if (exact?.settle) {
    const state = exact.start();
    exact.absorb(state, rows, { logDensity: new Float64Array(rowCount(rows)) });
    return { ...exact.settle(state).probabilities };
  }
  if (!allocation || !isProcess(allocation)) return {};
  const count = Math.round(clamp(ROWS_PER_ORDER / rowCount(rows), FEWEST_PARTICLES, MOST_PARTICLES));
  const orders = Array.from({ length: ORDERS }, () => seatAll(allocation, rows, count, random));
  const starts = poolSeatings(orders, CHAINS, random);
  return Object.fromEntries(countProbabilities(clusterCounts(allocation, starts, rows, random)));
}

/** What a model says of the data's structure, whichever method weighs it. */
export function findingsOf({ parts }: Entrant, random: Random): Pick<Estimate, 'posterior' | 'heuristics'> {
  const merged = (find: (part: Part) => Record<string, number> | undefined): [string, number][] =>
    parts.exact.flatMap((part) => Object.entries(find(part) ?? {}));
  const posterior = merged((part) => probabilitiesOf(part, random));
  const heuristics = merged(({ factor, rows }) => factor.allocation?.heuristics?.(rows, random));
  return {
    ...(posterior.length > 0 && { posterior: Object.fromEntries(posterior) }),
    ...(heuristics.length > 0 && { heuristics: Object.fromEntries(heuristics) }),
  };
}
