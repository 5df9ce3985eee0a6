import { escapeControls, shorten } from './text.js';

const USUAL_DIGITS = 3;
const MOST_DIGITS = 15;

/** A whole number with thousands commas, whatever the locale. */
export function formatCount(count: number): string {
  return withCommas(count.toFixed(0));
}

export function formatFixed(value: number, decimals: number): string {
  return Math.abs(value) < 1e15 ? withCommas(value.toFixed(decimals)) : value.toExponential(2);
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** To `digits` significant digits, though never fewer than the whole part has. */
export function formatNumber(value: number, digits = USUAL_DIGITS): string {
  const magnitude = Math.abs(value);
  if (!Number.isFinite(value)) return 'unknown';
  if (magnitude !== 0 && (magnitude < 1e-4 || magnitude >= 1e15))
    return Number(value.toPrecision(digits)).toExponential();
  return magnitude >= 10 ** digits ? formatCount(value) : withCommas(String(Number(value.toPrecision(digits))));
}

/** Two numbers, with enough digits to show their difference. */
export function formatPair(before: number, after: number): [string, string] {
  const ratio = Math.max(Math.abs(before), Math.abs(after)) / Math.abs(after - before);
  const digits = Number.isFinite(ratio)
    ? Math.min(MOST_DIGITS, Math.max(USUAL_DIGITS, Math.ceil(Math.log10(ratio)) + 1))
    : USUAL_DIGITS;
  return [formatNumber(before, digits), formatNumber(after, digits)];
}

/** A percentage that is never rounded to all or nothing. */
export function formatShare(share: number): string {
  if (share === 0 || share === 1) return `${share * 100}%`;
  if (share < 0.001) return '<0.1%';
  if (share > 0.999) return '>99.9%';
  return `${Number((share * 100).toFixed(share < 0.1 || share > 0.99 ? 1 : 0))}%`;
}

/** Among several models no probability is 0 or 1, though floating point may say so. */
export function formatProbability(probability: number, models: number): string {
  return formatShare(models > 1 ? Math.min(Math.max(probability, 1e-9), 1 - 1e-9) : probability);
}

/** An event's time, without the parts that are zero. */
export function formatMoment(time: string): string {
  const match = /^(.+)T(\d\d:\d\d)(?::00(?:\.000)?|(:\d\d)(?:\.000)?|(:.+))Z$/.exec(time);
  if (!match) return `time ${time}`;
  const [, date, minute, second = '', fraction = ''] = match;
  const clock = minute + second + fraction;
  return clock === '00:00' ? date : `${date} ${clock}`;
}

/** A name from the data, made safe and short enough for a line of output. */
export function formatName(name: string): string {
  return escapeControls(shorten(name, 40)) || '""';
}

function withCommas(digits: string): string {
  return digits.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}
