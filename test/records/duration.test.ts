import { expect, test } from 'vitest';
import { durationOption } from '../../connectors/duration.js';
import { parsePeriod, periodOption } from '../../src/models/period.js';
import { formatDuration, parseDuration } from '../../src/records/duration.js';

test.each([
  ['250ms', 250, '0.25s'],
  ['90s', 90_000, '90s'],
  ['1.5 h', 5_400_000, '90m'],
  ['1440m', 86_400_000, '1d'],
  ['2w', 1_209_600_000, '2w'],
  ['1y', 31_556_952_000, '1y'],
])('%s is %d ms, as an option and as a period, and is written %s', (text, length, written) => {
  expect(durationOption.parse(text)).toBe(length);
  expect(parsePeriod(periodOption.parse(text))).toEqual({ length, unit: 'milliseconds' });
  expect(formatDuration(length)).toBe(written);
});

test.each(['', '5', 's', '-1s', '.5s', '1e3s', '1M', '1  h', '1h30m', '0s'])('"%s" is refused', (text) => {
  expect(durationOption.safeParse(text).success).toBe(false);
  expect(periodOption.safeParse(text).success).toBe(false);
});

test('only an option is rounded to milliseconds', () => {
  expect(parseDuration('1.25ms')).toBe(1.25);
  expect(durationOption.parse('1.25ms')).toBe(1);
});
