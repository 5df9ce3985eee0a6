import { logSumExp } from '../numerics/log-space.js';
import { argMax } from '../numerics/statistics.js';
import { type Alternative, ALTERNATIVES, MISSING } from './alternatives.js';
import { binsOf, type Channel, RANK_MEMORY } from './channel.js';
import { wanderOf } from './wander.js';

/** The smallest shifts that are looked for take about half this long to show. */
export const LONGEST_RUN = 1024;

/** A channel's best account of its latest ranks. */
export interface Account {
  /** The posterior median of the change's first row. */
  readonly start: number;
  /** The rows with a value since then. */
  readonly run: number;
  readonly alternative: Alternative;
  /** Of a lasting change, summed over start rows. */
  readonly logBayesFactor: number;
  /** By how many nats a disturbance that has already ended beats the best lasting change. */
  readonly fading: number;
}

/** Takes the Shiryaev–Roberts statistic apart into its start rows. `end` is one past the newest row. */
export function locate(channel: Channel, end: number): Account {
  const from = Math.max(channel.since, end - LONGEST_RUN);
  const bins = binsOf(channel, from, end);
  const { members } = ALTERNATIVES[channel.alternatives];
  let [bestLasting, bestPassing] = [-Infinity, -Infinity];
  const byStart = members.map(({ logFactors, weight }) => {
    const evidences = new Float64Array(bins.length).fill(-Infinity);
    for (let index = bins.length - 1, total = Math.log(weight), lowest = total; index >= 0; index--) {
      if (bins[index] === MISSING) continue;
      evidences[index] = total += logFactors[bins[index]];
      bestLasting = Math.max(bestLasting, total);
      bestPassing = Math.max(bestPassing, total - lowest + Math.log(weight));
      lowest = Math.min(lowest, total);
    }
    return evidences;
  });

  const shares = new Float64Array(bins.length);
  const totals = byStart.map((evidences) => {
    let total = 0;
    evidences.forEach((evidence, index) => {
      const share = evidence > bestLasting - 20 ? Math.exp(evidence - bestLasting) : 0;
      shares[index] += share;
      total += share;
    });
    return total;
  });
  const whole = totals.reduce((a, b) => a + b);
  let middle = 0;
  for (let reached = shares[0]; reached < whole / 2; reached += shares[middle]) middle++;
  return {
    start: from + middle,
    run: bins.subarray(middle).filter((bin) => bin !== MISSING).length,
    alternative: members[argMax(totals)],
    logBayesFactor: bestLasting + Math.log(whole),
    fading: bestPassing - bestLasting,
  };
}

/** The wander of the ranks before `start`, on the scale of the rows since. */
export function wanderBefore(channel: Channel, alternative: Alternative, start: number, end: number): number {
  return wanderOf(binsOf(channel, Math.max(end - RANK_MEMORY, 0), start), alternative, end - start);
}

/** A channel's evidence, allowing for its wander, of a change at a row that another channel has found. */
export function evidenceSince(
  channel: Channel,
  start: number,
  end: number,
): { alternative: Alternative; logBayesFactor: number } {
  const bins = binsOf(channel, start, end).filter((bin) => bin !== MISSING);
  const { members } = ALTERNATIVES[channel.alternatives];
  const evidences = members.map(({ logFactors, weight }) =>
    bins.reduce((total, bin) => total + logFactors[bin], Math.log(weight)),
  );
  const alternative = members[argMax(evidences)];
  return { alternative, logBayesFactor: logSumExp(evidences) / wanderBefore(channel, alternative, start, end) };
}
