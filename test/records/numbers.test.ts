import { describe, expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { decimalMarkOf, parseNumber } from '../../src/records/numbers.js';

describe('parseNumber', () => {
  test('gives the very double that Number does for decimals of any length', () => {
    const random = new Random(1);
    for (let trial = 0; trial < 20_000; trial++) {
      const text = (random.normal() * 10 ** random.integer(10)).toFixed(random.integer(18));
      if (parseNumber(text) !== Number(text) || parseNumber(text.replace('.', ','), 'comma') !== Number(text)) {
        expect.fail(`misread ${text}`);
      }
    }
  });

  test.each([
    '',
    ' ',
    '0x1f',
    '0b11',
    '1e',
    'e5',
    '-',
    '.',
    '1.2.3',
    '1 2',
    '1,2',
    '12,34',
    '1_000',
    'Infinity',
    '10²',
    '5 kg',
    '--1',
    '-1-',
  ])('refuses %j', (text) => expect(parseNumber(text)).toBeNaN());

  test.each([
    [' 12 ', 12],
    ['+1.5E+3', 1500],
    ['.5', 0.5],
    ['-0', 0],
    ['−3.5', -3.5],
    ['(3.5)', -3.5],
    ['3.5-', -3.5],
    ['１２.５', 12.5],
    ['1,234,567.5', 1234567.5],
    ['12,34,567', 1234567],
    ["1'234.5", 1234.5],
    ['-$1,200.50', -1200.5],
    ['12.5%', 12.5],
  ])('reads %j', (text, value) => expect(parseNumber(text)).toBe(value));

  test.each([
    ['1.234,5', 1234.5],
    ['1\u00a0234,5', 1234.5],
    ['1,5e3', 1500],
    ['12,5 €', 12.5],
    ['1.5', NaN],
  ])('reads %j with a decimal comma', (text, value) => expect(parseNumber(text, 'comma')).toBe(value));
});

test('only cells that read one way tell the decimal mark', () => {
  expect(decimalMarkOf(['1,234', '7', 'text'])).toBeUndefined();
  expect(decimalMarkOf(['1,234', '0,125'])).toBe('comma');
  expect(decimalMarkOf(['1,234', '2.5'])).toBe('point');
});
