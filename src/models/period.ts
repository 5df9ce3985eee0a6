import { z } from 'zod';
import { formatDuration, parseDuration } from '../records/duration.js';
import type { Period } from './context.js';

const EXPECTED = 'expected a number of rows (at least 2), or a duration such as 90m, 1d or 1w';

export const periodOption = z.union(
  [z.number().min(2, EXPECTED), z.string().refine((text) => parseDuration(text) > 0, EXPECTED)],
  EXPECTED,
);

/** Reads a value that `periodOption` has accepted. */
export function parsePeriod(period: number | string): Period {
  if (typeof period === 'number') return { length: period, unit: 'rows' };
  return { length: parseDuration(period), unit: 'milliseconds' };
}

/** The inverse of `parsePeriod`. */
export function formatPeriod({ length, unit }: Period): number | string {
  return unit === 'rows' ? length : formatDuration(length);
}
