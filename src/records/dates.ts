import type { DateOrder } from './table.js';

// `Date.parse` and the date libraries read a time without a zone as local time, which would tie results to the machine.

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

const CANONICAL = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{3})?Z?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/i;
const DATE_THEN_CLOCK = /^(.+?)(?:T|,?\s+|:)(\d{1,2}:\d\d.*)$/i;
const CLOCK = /^(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]m)?\s*(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d{1,2})\2(\d{1,2})$/;
const YEAR_AND_MONTH = /^(\d{4})[-/](\d\d)$/;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?:(\d{1,2})\.?[-/ ])?([a-z]{3,9})\.?[-/ ](\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? +(\d{1,2}),? (\d{4})$/i;
const DAY_OR_MONTH_FIRST = /^\s*(?:[a-z]{3,9},?\s+)?\d{1,2}[-/.]\d{1,2}[-/.]/i;
const LONGEST_DATE = 64;

/** Epoch milliseconds, or NaN. A time without a zone is UTC; `order` matters only for dates like 01/02/2024. */
export function parseDate(text: string, order: DateOrder = 'day-first'): number {
  if (CANONICAL.test(text)) return parseCanonical(text);
  if (text.length > LONGEST_DATE) return NaN;
  const bare = text.trim().replace(WEEKDAY, '').replace(COMPACT, '$1-$2-$3T$4:$5:$6');
  const parts = DATE_THEN_CLOCK.exec(bare);
  return parts ? parseDay(parts[1], order) + parseClock(parts[2]) : parseDay(bare, order);
}

/** The orders in which a cell like 01/02/2024 is a date. None for any other cell. */
export function dateOrdersOf(cell: unknown): DateOrder[] {
  if (typeof cell !== 'string' || !DAY_OR_MONTH_FIRST.test(cell)) return [];
  return (['day-first', 'month-first'] as const).filter((order) => !Number.isNaN(parseDate(cell, order)));
}

/** A time of day as milliseconds after midnight UTC, or NaN. */
export function parseClock(text: string): number {
  const match = CLOCK.exec(text.trim());
  if (!match) return NaN;
  const [, hours, minutes, seconds = '0', fraction = '', half, sign, zoneHours = '0', zoneMinutes = '0'] = match;
  if (half && Number(hours) > 12) return NaN;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hours);
  const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * HOUR + Number(zoneMinutes) * MINUTE);
  return sinceMidnight(hour, Number(minutes), Number(seconds)) + Number(`0.${fraction}e3`) - zone;
}

/** Midnight UTC in epoch milliseconds, or NaN for a day that the calendar lacks. */
export function startOfDay(year: number, month: number, day: number): number {
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (year < 100 || !(isLeapDay || (day >= 1 && day <= DAYS_IN_MONTH[month - 1]))) return NaN;
  return Date.UTC(year, month - 1, day);
}

/** The form that nearly every stream uses, read without making a string or an array. */
function parseCanonical(text: string): number {
  const day = startOfDay(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8));
  const milliseconds = text.length > 20 ? twoDigits(text, 20) * 10 + text.charCodeAt(22) - 48 : 0;
  return day + sinceMidnight(twoDigits(text, 11), twoDigits(text, 14), twoDigits(text, 17)) + milliseconds;
}

function twoDigits(text: string, index: number): number {
  return (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
}

function sinceMidnight(hour: number, minute: number, second: number): number {
  return hour > 24 || minute > 59 || second > 60 ? NaN : hour * HOUR + minute * MINUTE + second * SECOND;
}

function parseDay(text: string, order: DateOrder): number {
  let match = YEAR_FIRST.exec(text);
  if (match) return startOfDay(Number(match[1]), Number(match[3]), Number(match[4]));
  match = YEAR_AND_MONTH.exec(text);
  if (match) return startOfDay(Number(match[1]), Number(match[2]), 1);
  match = YEAR_LAST.exec(text);
  if (match) {
    const [day, month] = order === 'day-first' ? [match[1], match[3]] : [match[3], match[1]];
    return startOfDay(fullYear(match[4]), Number(month), Number(day));
  }
  match = DAY_THEN_NAME.exec(text);
  // "Jan 24" could be a day or a year.
  if (match && (match[1] || match[3].length === 4)) {
    return startOfDay(fullYear(match[3]), monthNumber(match[2]), Number(match[1] ?? 1));
  }
  match = NAME_THEN_DAY.exec(text);
  return match ? startOfDay(Number(match[3]), monthNumber(match[1]), Number(match[2])) : NaN;
}

/** Two digits stand for 1969 to 2068, as in POSIX. */
function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length === 4 ? year : year + (year < 69 ? 2000 : 1900);
}

function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}
