import { isMissing, plainCell, type PlainCell } from './cells.js';
import { decimalMarkOf, parseNumber } from './numbers.js';
import type { DecimalMark, Table } from './table.js';
import { columnOf, namesInUse } from './tables.js';

/** What a sample shows of one column. */
export interface Profile {
  readonly name: string;
  /** The name as lower-case words joined by `_`, whether it was written userId, USER-ID or user.id. */
  readonly words: string;
  /** The cells that are not missing. */
  readonly cells: readonly PlainCell[];
  /** Those cells that read as numbers. */
  readonly numbers: readonly number[];
  readonly isNumeric: boolean;
  /** Undefined when nothing in the sample tells. */
  readonly decimal: DecimalMark | undefined;
}

/** The share of cells that must agree for a column to be of their kind. The others are bad cells. */
const CLEAR_MAJORITY = 0.8;

const knownProfiles = new WeakMap<Table, readonly Profile[]>();

/** Several questions are asked of each key's sample, so the answer is kept for as long as the sample is. */
export function profileColumns(sample: Table): readonly Profile[] {
  if (!knownProfiles.has(sample)) knownProfiles.set(sample, examine(sample));
  return knownProfiles.get(sample)!;
}

function examine(sample: Table): Profile[] {
  const columns = namesInUse(sample).map((name) => {
    const cells = Array.from(columnOf(sample, name) ?? [], plainCell);
    return { name, cells: cells.filter((cell, position) => !isMissing(cell) && !sample.faults?.has(position)) };
  });
  const usualMark = decimalMarkOf(columns.flatMap(({ cells }) => cells));

  return columns.map(({ name, cells }) => {
    const decimal = sample.notation?.decimal ?? decimalMarkOf(cells) ?? usualMark;
    const values = cells.map((cell) => (typeof cell === 'number' ? cell : parseNumber(String(cell), decimal)));
    const numbers = values.filter((value) => !Number.isNaN(value));
    const others = cells.filter((_, index) => Number.isNaN(values[index]));
    return { name, words: wordsOf(name), cells, numbers, isNumeric: isNumeric(numbers, others), decimal };
  });
}

/** The differences between neighbours. */
export function stepsOf(values: readonly number[]): number[] {
  return values.slice(1).map((value, index) => value - values[index]);
}

/** Whether a clear majority of `items`, and at least one, pass `test`. */
export function mostly<Item>(items: readonly Item[], test: (item: Item) => boolean): boolean {
  return items.length > 0 && items.filter(test).length >= CLEAR_MAJORITY * items.length;
}

/** Mostly numbers, or varied numbers among a few repeated words such as "error". */
function isNumeric(numbers: readonly number[], others: readonly PlainCell[]): boolean {
  if (numbers.length === 0) return false;
  if (numbers.length >= CLEAR_MAJORITY * (numbers.length + others.length)) return true;
  const variety = new Set(numbers).size;
  return variety >= numbers.length / 2 && (numbers.length > others.length || variety >= 2 * new Set(others).size);
}

function wordsOf(name: string): string {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return (spaced.match(/[\p{L}\p{N}]+/gu) ?? []).join('_');
}
