import Papa from 'papaparse';
import { isMissing } from '../../src/records/cells.js';
import { parseDate } from '../../src/records/dates.js';
import { parseNumber } from '../../src/records/numbers.js';

/** A space stands for any run of spaces and tabs. A line break never occurs within a line, so it means one column. */
export type Separator = ',' | ';' | '\t' | '|' | ' ' | '\n';

/** The cells of a record, or what is wrong with its quotes. */
export type Split = string[] | 'unclosed' | 'misquoted';

/** Returns a function that splits the text of one record. */
export function createSplitter(separator: Separator): (text: string) => Split {
  const delimiter = separator === '\n' ? '\u001f' : separator;
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const spaceBeforeQuote = new RegExp(`(^|[${delimiter}]) +"`, 'g');

  return (record) => {
    const text = separator === ' ' ? record.trim().replace(/[ \t]+/g, ' ') : record;
    if (!text.includes('"')) return splitPlain(text, delimiter);
    // Files joined end to end keep their byte-order marks, which would hide a quote.
    const tidy = text.replace(/^\ufeff/, '').replace(spaceBeforeQuote, '$1"');
    const { data, errors } = parser.parse(tidy.endsWith(' ') ? tidy.trimEnd() : tidy, 0, false) as Papa.ParseResult<
      string[]
    >;
    if (errors.length === 0) return data[0];
    return errors.every(({ code }) => code === 'MissingQuotes') ? 'unclosed' : 'misquoted';
  };
}

/** Several times as quick as `String.split` on a short line. */
function splitPlain(text: string, delimiter: string): string[] {
  const cells: string[] = [];
  let start = 0;
  for (let end; (end = text.indexOf(delimiter, start)) >= 0; start = end + 1) cells.push(text.slice(start, end));
  cells.push(text.slice(start));
  return cells;
}

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

/** Neither a number, a date nor a missing value. */
export function isText(cell: string | undefined): boolean {
  return cell !== undefined && !isMissing(cell) && !isValue(cell);
}

export function isValue(cell: string): boolean {
  const readings = [parseNumber(cell), parseNumber(cell, 'comma'), parseDate(cell), parseDate(cell, 'month-first')];
  return !readings.every(Number.isNaN);
}
