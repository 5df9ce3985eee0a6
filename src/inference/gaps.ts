import type { RowScores } from '../models/model.js';
import { type Columns, pickRows, rowCount } from '../numerics/columns.js';
import type { EvidenceEngine } from './engine.js';

/** The positions of the rows that have a response, or null if all do. */
export function rowsWithResponse(rows: Columns, responses: number): number[] | null {
  if (!rows[0].includes(NaN)) return null;
  const columns = rows.slice(0, responses);
  return [...rows[0].keys()].filter((row) => columns.some((column) => !Number.isNaN(column[row])));
}

export function emptyScores(length: number, like: RowScores): RowScores {
  const blank = (): Float64Array => new Float64Array(length);
  return { logDensity: blank(), location: like.location && blank(), gradients: like.gradients?.map(blank) };
}

/** An engine that is shown only the rows in which one of the first `responses` columns has a value. */
export function skippingGaps<State>(responses: number, engine: EvidenceEngine<State>): EvidenceEngine<State> {
  return {
    ...engine,
    score(state, allRows, scores) {
      const positions = rowsWithResponse(allRows, responses);
      if (!positions) return engine.score(state, allRows, scores);
      const rows = pickRows(allRows, positions);
      const own = emptyScores(rowCount(rows), scores);
      engine.score(state, rows, own);
      positions.forEach((position, row) => {
        scores.logDensity[position] = own.logDensity[row];
        if (scores.location && own.location) scores.location[position] = own.location[row];
        scores.gradients?.forEach((gradient, entry) => (gradient[position] = own.gradients![entry][row]));
      });
    },
  };
}
