import { InputError } from '../errors.js';
import { dateOrdersOf, DAY, parseClock, parseDate } from './dates.js';
import type { TimeLayout } from './layout.js';
import { mostly, stepsOf, type Profile } from './profile.js';
import type { DateOrder } from './table.js';
import { quote } from './text.js';
import { parseTime } from './time.js';

/** Names that mean the time of the row, with or without a unit. */
const TIME_NAME = /^(t|ts|time|time_?stamp|date|date_?time|year|epoch|unix_?time)(_(s|sec|seconds|ms|us|ns|utc))?$/;
/** Names that may as well be durations, like response_time, so the values must look like dates. */
const TIME_WORD = /(^|_)(t|ts|time|timestamp|date|datetime|epoch|unix|at|created|updated)(_|$)/;

/** Each unit, with how many of it make a second. */
const EPOCH_UNITS = [
  ['seconds', 1],
  ['milliseconds', 1e3],
  ['microseconds', 1e6],
  ['nanoseconds', 1e9],
] as const;

/** The column that tells each row's time: dates before plain numbers, and a name such as "time" before the others. */
export function findTime(profiles: readonly Profile[]): Profile | undefined {
  const dated = profiles.filter(holdsDates);
  return dated.find(({ words }) => TIME_NAME.test(words)) ?? dated.at(0) ?? profiles.find(isTimeAxis);
}

/** Dates as text, or as numbers under a name that says so. */
export function holdsDates(profile: Profile): boolean {
  if (!profile.isNumeric) return holdsTextDates(profile);
  if (TIME_NAME.test(profile.words)) return unitOf(profile) !== undefined;
  return TIME_WORD.test(profile.words) && unitOf(profile) !== undefined && isRecent(profile);
}

export function holdsClockTimes({ cells }: Profile): boolean {
  return mostly(cells, (cell) => !Number.isNaN(parseClock(String(cell))));
}

/** How to read `profile` as the time, or undefined if it holds neither dates nor numbers. */
export function describeTime(profile: Profile, others: readonly Profile[], order?: DateOrder): TimeLayout | undefined {
  const { name, cells, decimal } = profile;
  if (cells.length === 0) return { name, kind: 'date', ...(order && { dateOrder: order }) };
  if (profile.isNumeric) {
    const unit = unitOf(profile);
    return { name, kind: unit ? 'date' : 'number', ...(unit && { unit }), ...(decimal === 'comma' && { decimal }) };
  }
  if (!holdsTextDates(profile)) return undefined;

  const dateOrder = order ?? dateOrderOf(profile);
  const hasOwnClock = cells.some((cell) => String(cell).includes(':'));
  const clock = hasOwnClock ? undefined : others.find((other) => TIME_NAME.test(other.words) && holdsClockTimes(other));
  return { name, kind: 'date', ...(dateOrder && { dateOrder }), ...(clock && { clock: clock.name }) };
}

function holdsTextDates({ cells }: Profile): boolean {
  const isDate = (text: string): boolean =>
    !Number.isNaN(parseDate(text)) || !Number.isNaN(parseDate(text, 'month-first'));
  return mostly(cells, (cell) => isDate(String(cell)));
}

/** A column named "time" whose values go up and down is a duration, and so a measurement. */
function isTimeAxis({ words, isNumeric, numbers }: Profile): boolean {
  if (!isNumeric || !TIME_NAME.test(words)) return false;
  const steps = stepsOf(numbers);
  // "t" is also a temperature, so it must rise in equal steps.
  if (words === 't') return mostly(steps, (step) => step > 0 && Math.abs(step / steps[0] - 1) < 0.01);
  return steps.every((step) => step <= 0) || mostly(steps, (step) => step >= 0);
}

function unitOf({ name, words, numbers }: Profile): TimeLayout['unit'] {
  const readsAsDigits = (value: number): boolean =>
    value > 1.8e7 &&
    value < 2.2e7 &&
    Number.isInteger(value) &&
    !Number.isNaN(parseTime(value, { name, kind: 'date', unit: 'digits' }));
  if (mostly(numbers, readsAsDigits)) return 'digits';
  // From 1954 to 2064. Under any other name these could be seconds.
  if (words.startsWith('date') && mostly(numbers, (value) => value >= 2e4 && value < 6e4)) return 'serial';
  // From 1973 to 5138, which is a factor of a thousand, so the units cannot be confused.
  return EPOCH_UNITS.find(([, size]) => mostly(numbers, (value) => value >= 1e8 * size && value < 1e11 * size))?.[0];
}

/** Between 1990 and 2100, where a duration in nanoseconds seldom stays. */
function isRecent(profile: Profile): boolean {
  const time: TimeLayout = { name: profile.name, kind: 'date', unit: unitOf(profile) };
  const times = profile.numbers.map((value) => parseTime(value, time));
  const steps = stepsOf(times);
  const isOrdered = steps.length === 0 || mostly(steps, (step) => step >= -DAY);
  return isOrdered && mostly(times, (value) => value > Date.UTC(1990, 0) && value < Date.UTC(2100, 0));
}

function dateOrderOf({ name, cells }: Profile): DateOrder | undefined {
  const texts = cells.map((cell) => String(cell).trim()).filter((text) => dateOrdersOf(text).length > 0);
  if (texts.length === 0) return undefined;
  const read = (order: DateOrder): number[] =>
    texts.map((text) => parseDate(text, order)).filter((value) => !Number.isNaN(value));
  const [dayFirst, monthFirst] = [read('day-first'), read('month-first')];
  if (dayFirst.length !== monthFirst.length) return dayFirst.length > monthFirst.length ? 'day-first' : 'month-first';
  // Nobody writes the month first with dots.
  if (/^\d+\./.test(texts[0])) return 'day-first';

  // In the wrong order, rows that are hours apart would jump by a month at midnight.
  const isUnbroken = (times: number[]): boolean => stepsOf(times).every((step) => Math.abs(step) < DAY);
  if (isUnbroken(dayFirst) !== isUnbroken(monthFirst)) return isUnbroken(dayFirst) ? 'day-first' : 'month-first';
  throw new InputError(
    `${quote(texts[0])} in column ${quote(name)} could have the day or the month first. ` +
      'Say which with --date-order day-first or --date-order month-first, or write dates as 2024-01-31.',
  );
}
