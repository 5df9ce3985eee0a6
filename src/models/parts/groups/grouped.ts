import { z } from 'zod';
import type { Columns } from '../../../numerics/columns.js';
import type { Batch, ColumnProfile } from '../../context.js';
import type { Recurrence } from '../../model.js';

export const groupOption = z
  .string()
  .optional()
  .describe('the column that says whose row it is; else each row is alone');

/** One group's likelihood at one θ. A group is one observation, since its rows share a latent effect. */
export interface GroupLikelihood {
  /** Of the first `count` of these rows. */
  readonly logLikelihood: (members: readonly number[], count: number) => number;
  readonly location: (row: number) => number;
}

/** The last column of the rows. */
export function groupColumn(batch: Batch, group: ColumnProfile | undefined): Float64Array {
  return group ? batch.raw[group.index] : batch.position;
}

const known = new WeakMap<Columns, number[][]>();

/** Each group's rows, in order. They are found once for all the particles that are shown the same rows. */
export function groupsOf(rows: Columns): number[][] {
  let groups = known.get(rows);
  if (!groups) {
    const byLabel = new Map<number, number[]>();
    rows[rows.length - 1].forEach((label, row) => byLabel.get(label)?.push(row) ?? byLabel.set(label, [row]));
    known.set(rows, (groups = [...byLabel.values()]));
  }
  return groups;
}

/** A row's density is given the earlier rows of its group, wherever they stand, so no state is needed. */
export function groupedRecurrence(
  at: (theta: Float64Array, rows: Columns) => GroupLikelihood,
  forecast: Recurrence['forecast'],
): Recurrence {
  return {
    start: () => new Float64Array(0),
    forecast,
    truncationDiagnostic: 'a group that comes back after its rows have left the history is taken for a new one',
    advance(theta, _, rows, from, scores) {
      const { logLikelihood, location } = at(theta, rows);
      let total = 0;
      for (const members of groupsOf(rows)) {
        if (members[members.length - 1] < from) continue;
        const earlier = members.findIndex((row) => row >= from);
        let before = earlier > 0 ? logLikelihood(members, earlier) : 0;
        for (let count = scores ? earlier + 1 : members.length; count <= members.length; count++) {
          const [after, row] = [logLikelihood(members, count), members[count - 1]];
          total += after - before;
          if (scores) scores.logDensity[row - from] = after - before;
          if (scores?.location) scores.location[row - from] = location(row);
          before = after;
        }
      }
      return total;
    },
  };
}

/** One row's features times the coefficients that θ begins with. */
export function predictRow(features: Columns, theta: Float64Array, row: number): number {
  let total = 0;
  for (let index = 0; index < features.length; index++) total += theta[index] * features[index][row];
  return total;
}
