import type { Random } from '../src/numerics/random.js';

export type ScenarioRecord = Readonly<Record<string, string | number | boolean | null>>;

/** A seeded stream whose changes are known. */
export interface Scenario {
  readonly name: string;
  /** One line, for the listing. */
  readonly summary: string;
  readonly defaultRows: number;
  /** The flags with which it is meant to be replayed. */
  readonly flags?: string;
  /** The first row of each new regime in a stream of `rows` rows, counted as events count them: within its key. */
  changeRows(rows: number): number[];
  /** Exactly `rows` records, made one at a time. */
  generate(random: Random, rows: number): Iterable<ScenarioRecord>;
}

/** Keeps the output short, and the same on machines whose `Math.exp` differs in the last bit. */
export function round(value: number, decimals = 4): number {
  const scale = 10 ** decimals;
  return Math.round(value * scale) / scale + 0;
}

export function halfway(rows: number): number {
  return Math.floor(rows / 2);
}

/** The values as the columns x1, x2 and so on, for the prefix x. */
export function numbered(prefix: string, values: readonly number[]): Record<string, number> {
  const record: Record<string, number> = {};
  values.forEach((value, index) => (record[`${prefix}${index + 1}`] = value));
  return record;
}
