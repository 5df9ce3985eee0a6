import { argMax } from '../numerics/statistics.js';
import type { ModelEvidence } from './events.js';

/** Up to this many rows, the first-listed model that is not clearly behind is the leader, and nobody is told. */
const SETTLING_ROWS = 200;

export interface LeaderState {
  leader: string | null;
  /** The last row up to which the leader was still ahead. */
  aheadUntil: number;
}

export interface Overtaking {
  readonly leader: string;
  readonly previousLeader: string;
  readonly startRow: number;
  readonly logBayesFactor: number;
}

/** A challenger takes over only when ahead by `margin` nats beyond the estimates' errors, so close candidates never flap. */
export function updateLeader(
  leadership: LeaderState,
  evidences: [string, ModelEvidence][],
  rows: number,
  margin: number,
): Overtaking | null {
  const [name, best] = evidences[argMax(evidences.map(([, { logEvidence }]) => logEvidence))];
  const previous = evidences.find(([other]) => other === leadership.leader);
  if (!previous || rows <= SETTLING_ROWS) {
    const [first] = evidences.find(([, { logEvidence }]) => logEvidence >= best.logEvidence - margin / 2) ?? [name];
    Object.assign(leadership, { leader: first, aheadUntil: rows });
    return null;
  }
  if (previous[0] === name) leadership.aheadUntil = rows;
  const [previousLeader, { logEvidence, standardError }] = previous;
  const logBayesFactor = best.logEvidence - logEvidence;
  if (!(logBayesFactor > margin + 3 * Math.hypot(best.standardError, standardError))) return null;
  const startRow = leadership.aheadUntil;
  Object.assign(leadership, { leader: name, aheadUntil: rows });
  return { leader: name, previousLeader, startRow, logBayesFactor };
}
