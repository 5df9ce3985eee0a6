import { DAY } from './dates.js';

/** A year is the mean Gregorian one. */
const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: DAY, w: 7 * DAY, y: 365.2425 * DAY };

/** The milliseconds in a duration such as `30s` or `1.5 h`. NaN for any other text. */
export function parseDuration(text: string): number {
  const match = /^(\d+(?:\.\d+)?) ?(ms|[smhdwy])$/.exec(text);
  return match ? Number(match[1]) * MILLISECONDS[match[2] as keyof typeof MILLISECONDS] : NaN;
}

/** In the largest unit that divides it, but in none smaller than seconds. */
export function formatDuration(milliseconds: number): string {
  const unit = (['y', 'w', 'd', 'h', 'm'] as const).find((each) => milliseconds % MILLISECONDS[each] === 0) ?? 's';
  return `${milliseconds / MILLISECONDS[unit]}${unit}`;
}
