import { z } from 'zod';
import { DAY } from '../records/dates.js';
import type { Period } from './context.js';

const MILLISECONDS: Record<string, number> = {
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: DAY,
  w: 7 * DAY,
  y: 365.2425 * DAY,
};
const DURATION = /^(\d+(?:\.\d+)?) ?([smhdwy])$/;
const EXPECTED = 'expected a number of rows (at least 2), or a duration such as 90m, 1d or 1w';

export const periodOption = z.union(
  [z.number().min(2, EXPECTED), z.string().refine((text) => Number(DURATION.exec(text)?.[1]) > 0, EXPECTED)],
  EXPECTED,
);

/** Reads a value that `periodOption` has accepted. */
export function parsePeriod(period: number | string): Period {
  if (typeof period === 'number') return { length: period, unit: 'rows' };
  return { length: Number.parseFloat(period) * MILLISECONDS[period.slice(-1)], unit: 'milliseconds' };
}

/** The inverse of `parsePeriod`, in the largest unit that divides the length. */
export function formatPeriod({ length, unit }: Period): number | string {
  if (unit === 'rows') return length;
  const [symbol, size] = Object.entries(MILLISECONDS).findLast(([, size]) => length % size === 0) ?? ['s', 1000];
  return `${length / size}${symbol}`;
}
