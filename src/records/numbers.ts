import type { DecimalMark } from './table.js';
import { normalizeText } from './text.js';

const [ZERO, POINT, COMMA, MINUS] = ['0', '.', ',', '-'].map((character) => character.charCodeAt(0));

/** Up to this many digits, and their power of ten, are exact in a double, so one division rounds correctly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** No formatted number has a letter, except the e of an exponent. */
const LETTER = /[a-df-z]/i;
const GROUPED: Record<DecimalMark, RegExp> = {
  point: /^[+-]?[1-9]\d{0,2}(?:([,'’\s])\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})(?:\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}([.'’\s])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};

/** The number that `text` spells, or NaN. Unlike `Number`, it takes neither blank text, hexadecimal nor Infinity. */
export function parseNumber(text: string, decimal: DecimalMark = 'point'): number {
  const mark = decimal === 'point' ? POINT : COMMA;
  const negative = text.charCodeAt(0) === MINUS;
  let digits = 0;
  let digitsBeforeMark = -1;
  let whole = 0;
  for (let index = negative ? 1 : 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= ZERO && code <= ZERO + 9) {
      whole = whole * 10 + (code - ZERO);
      digits++;
    } else if (code === mark && digitsBeforeMark < 0) digitsBeforeMark = digits;
    else return parseFormatted(text, decimal);
  }
  if (digits === 0) return NaN;
  if (digits > EXACT_DIGITS) return Number(decimal === 'point' ? text : text.replace(',', '.')) + 0;
  const magnitude = digitsBeforeMark < 0 ? whole : whole / POWERS_OF_TEN[digits - digitsBeforeMark];
  return negative ? 0 - magnitude : magnitude;
}

/** Exponents, and what spreadsheets add: padding, thousands separators, currency and percent signs, (1) and 1-. */
function parseFormatted(text: string, decimal: DecimalMark): number {
  const isPlain = PLAIN.test(text);
  if (isPlain && decimal === 'point') return Number(text) + 0;
  if (LETTER.test(text)) return NaN;
  let bare = isPlain ? text : stripFormatting(text);
  if (GROUPED[decimal].test(bare)) bare = bare.replace(decimal === 'point' ? /[,'’\s]/g : /[.'’\s]/g, '');
  if (decimal === 'comma') {
    if (bare.includes('.')) return NaN;
    bare = bare.replace(',', '.');
  }
  return PLAIN.test(bare) ? Number(bare) + 0 : NaN;
}

function stripFormatting(text: string): string {
  return normalizeText(text)
    .trim()
    .replace(/^\((.+)\)$/, '-$1')
    .replaceAll('−', '-')
    .replace(/^(.+)-$/, '-$1')
    .replace(/^([+-]?)\p{Sc}\s?|\s?[%\p{Sc}]$/u, '$1');
}

/** The majority vote of the cells that parse with only one of the decimal marks. Undefined on a tie. */
export function decimalMarkOf(cells: readonly unknown[]): DecimalMark | undefined {
  let votesForComma = 0;
  for (const cell of cells) {
    if (typeof cell !== 'string' || LETTER.test(cell)) continue;
    votesForComma +=
      Number(Number.isNaN(parseNumber(cell, 'point'))) - Number(Number.isNaN(parseNumber(cell, 'comma')));
  }
  if (votesForComma === 0) return undefined;
  return votesForComma > 0 ? 'comma' : 'point';
}
