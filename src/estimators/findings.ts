import { clusterCounts, countProbabilities } from '../inference/allocations/engine.js';
import { isProcess } from '../inference/allocations/seating.js';
import { seatAll } from '../inference/allocations/sequential.js';
import { rowCount } from '../numerics/columns.js';
import type { Random } from '../numerics/random.js';
import type { Estimate } from './comparison.js';
import type { Entrant, Part } from './entrants.js';

const [CHAINS, CANDIDATES] = [16, 24];

function probabilitiesOf({ factor: { exact, allocation }, rows }: Part, random: Random): Record<string, number> {
  if (exact?.settle) {
    const state = exact.start();
    exact.absorb(state, rows, { logDensity: new Float64Array(rowCount(rows)) });
    return { ...exact.settle(state).probabilities };
  }
  if (!allocation || !isProcess(allocation)) return {};
  const starts = Array.from(
    { length: CHAINS },
    () => seatAll(allocation, rows, CANDIDATES, random).seatings[random.integer(CANDIDATES)],
  );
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
