/** The formats that only the page uses. Like the command's, they do not follow the locale. */
import { formatCount, formatFixed, plural } from '../../records/format.js';

const minus = (text: string): string => text.replace(/^-/, '−');

export const fixed = (value: number, decimals: number): string => minus(formatFixed(value, decimals));

/** With enough digits to tell it from a value that is `difference` away. */
export function amount(value: number, difference = value): string {
  const size = Math.abs(value);
  const needed = Math.ceil(Math.log10(size / Math.abs(difference))) + 2;
  const digits = Number.isFinite(needed) ? Math.min(15, Math.max(3, needed)) : 4;
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return minus(Number(value.toPrecision(digits)).toExponential());
  return minus(
    size >= 10 ** digits ? formatCount(value) : value.toLocaleString('en-US', { maximumSignificantDigits: digits }),
  );
}

/** 10 to a power, which may be far too large for a number. */
export function powerOfTen(exponent: number): string {
  if (exponent < 6) return amount(Number((10 ** exponent).toPrecision(2)));
  if (exponent >= 1e6) return `10^${amount(exponent)}`;
  return `10${exponent.toFixed(0).replace(/\d/g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)])}`;
}

/** An ISO time without its fraction, or its clock at midnight. Any other time is a plain number. */
export function moment(time: string): string {
  const match = /^(.+)T(\d\d:\d\d:\d\d)/.exec(time);
  return match ? `${match[1]} ${match[2]}`.replace(' 00:00:00', '') : `time ${time}`;
}

export function duration(seconds: number): string {
  if (seconds < 120) return plural(Math.floor(seconds), 'second');
  return seconds < 7200 ? plural(Math.floor(seconds / 60), 'minute') : plural(Math.floor(seconds / 3600), 'hour');
}
