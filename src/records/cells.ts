import { normalizeText, shorten } from './text.js';

/** A cell reduced to what JSON can hold. `null` is missing. */
export type PlainCell = string | number | boolean | null;

/** Stands for a list, or anything else that is no single value. */
export const LIST = '[…]';

const LONGEST_LABEL = 200;
/** The colour codes of a captured terminal, and the padding of a fixed-width export. */
// eslint-disable-next-line no-control-regex
const ESCAPES_AND_NULS = /\x1b\[[\d;]{0,20}m|\0/g;
const MISSING = new Set([
  '',
  ...'na n/a n.a. #n/a <na> nan -nan nat null nil none undefined \\n - -- – — . ?'.split(' '),
]);

/** Everything that reads a cell goes through this, so a table and its frozen copy decode alike. */
export function plainCell(cell: unknown): PlainCell {
  if (typeof cell === 'string' || typeof cell === 'boolean') return cell;
  if (typeof cell === 'number') {
    if (Number.isNaN(cell)) return null;
    // Adding zero turns -0, which JSON cannot hold, into 0.
    return Number.isFinite(cell) ? cell + 0 : String(cell);
  }
  if (cell === null || cell === undefined) return null;
  if (typeof cell === 'bigint') return String(cell);
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? null : cell.toISOString();
  return LIST;
}

/** Whether a cell is one of the usual spellings of "no value". */
export function isMissing(cell: PlainCell): boolean {
  return cell === null || (typeof cell === 'string' && MISSING.has(cell.trim().toLowerCase()));
}

/** A cell as the name of a category, or null if it is missing. */
export function labelOf(cell: PlainCell): string | null {
  const label = String(cell)
    .trim()
    .slice(0, 4 * LONGEST_LABEL)
    .replace(ESCAPES_AND_NULS, '')
    .trim();
  const lowerCase = label.toLowerCase();
  if (lowerCase === 'true' || lowerCase === 'false') return lowerCase;
  // Among categories, "none" is usually an answer.
  if (lowerCase !== 'none' && isMissing(cell)) return null;
  return shorten(normalizeText(label), LONGEST_LABEL);
}
