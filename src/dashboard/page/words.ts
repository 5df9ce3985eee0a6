/** Numbers and times as the page writes them. Like the command's, they do not follow the locale. */
const whole = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

export const minus = (text: string): string => text.replace(/^-/, '−');

export function count(value: number): string {
  return whole.format(value);
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function fixed(value: number, decimals: number): string {
  if (Math.abs(value) >= 1e15) return minus(value.toExponential(2));
  return minus(value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals }));
}

/** With enough digits to tell it from a value that is `difference` away. */
export function amount(value: number, difference = value): string {
  const size = Math.abs(value);
  const needed = Math.ceil(Math.log10(size / Math.abs(difference))) + 2;
  const digits = Number.isFinite(needed) ? Math.min(15, Math.max(3, needed)) : 4;
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return minus(Number(value.toPrecision(digits)).toExponential());
  return minus(
    size >= 10 ** digits ? count(value) : value.toLocaleString('en-US', { maximumSignificantDigits: digits }),
  );
}

/** A percentage that is never rounded to all or nothing. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${Number((share * 100).toFixed(share < 0.1 || share > 0.99 ? 1 : 0))}%`;
}

/** Among competing models no probability is 0 or 1, though floating point may say so. */
export function uncertain(probability: number): number {
  return Math.min(Math.max(probability, 1e-9), 1 - 1e-9);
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
  if (seconds < 120) return counted(Math.floor(seconds), 'second');
  return seconds < 7200 ? counted(Math.floor(seconds / 60), 'minute') : counted(Math.floor(seconds / 3600), 'hour');
}
