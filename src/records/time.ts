import { plainCell } from './cells.js';
import { DAY, parseDate, startOfDay } from './dates.js';
import type { TimeLayout } from './layout.js';
import { parseNumber } from './numbers.js';

/** The furthest from 1970 that a `Date` can be, in milliseconds. */
const LATEST_DATE = 8.64e15;
const SERIAL_OF_1970 = 25_569;

/** A cell of the time column as epoch milliseconds or a plain number; NaN if it is missing or unreadable. */
export function parseTime(rawCell: unknown, time: TimeLayout): number {
  if (rawCell instanceof Date && time.kind === 'date') return rawCell.getTime();
  const cell = plainCell(rawCell);
  if (cell === null || typeof cell === 'boolean') return NaN;
  if (time.kind === 'date' && !time.unit) return typeof cell === 'string' ? parseDate(cell, time.dateOrder) : NaN;
  const value = typeof cell === 'number' ? cell : parseNumber(cell, time.decimal);
  if (time.unit === undefined) return Number.isFinite(value) ? value : NaN;
  if (Number.isNaN(value)) return parseDate(String(cell));
  const milliseconds = toMilliseconds(value, time.unit);
  return Math.abs(milliseconds) <= LATEST_DATE ? milliseconds : NaN;
}

/** ISO 8601 in UTC for a date, the plain number for any other time, and null for none. */
export function formatTime(value: number, time: TimeLayout | null): string | null {
  if (time === null || !Number.isFinite(value)) return null;
  return time.kind === 'date' ? new Date(Math.round(value)).toJSON() : String(value);
}

function toMilliseconds(value: number, unit: NonNullable<TimeLayout['unit']>): number {
  switch (unit) {
    case 'seconds':
      return value * 1e3;
    case 'milliseconds':
      return value;
    case 'microseconds':
      return value / 1e3;
    case 'nanoseconds':
      return value / 1e6;
    case 'serial':
      return Math.round((value - SERIAL_OF_1970) * DAY);
    case 'digits':
      return startOfDay(Math.floor(value / 1e4), Math.floor(value / 100) % 100, value % 100);
  }
}
