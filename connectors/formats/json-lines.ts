import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import { tableFromRecords } from '../../src/records/tables.js';
import { quote } from '../../src/records/text.js';
import { isComment, NO_ROWS, type Format, type FormatReader, type ReadingContext } from './format.js';

/** A string, or one of the bare words that Python writes for a number that JSON lacks. */
const STRING_OR_NON_FINITE = /"(?:[^"\\]|\\.)*"?|(-?Infinity|NaN)/g;
const START_OF_DOCUMENT = /^\s*(\{\s*$|\[\s*($|[{[]))/;

export const jsonLines: Format = {
  name: 'jsonl',
  extensions: ['.jsonl', '.ndjson', '.json'],
  recognises: (line) => /^\s*\{\s*"/.test(line) || START_OF_DOCUMENT.test(line),
  createReader: (context) => new JsonLinesReader(context),
  write: (records) => records.map((record) => `${JSON.stringify(record)}\n`).join(''),
};

class JsonLinesReader implements FormatReader {
  private hasRecords = false;

  constructor(private readonly context: ReadingContext) {}

  read(lines: readonly string[], firstLine: number): Table {
    const records: unknown[] = [];
    const lineNumbers: number[] = [];
    const unreadable: [number, string][] = [];
    lines.forEach((line, index) => {
      if (line[0] !== '{' && (line.trim() === '' || isComment(line))) return;
      if (!this.hasRecords && START_OF_DOCUMENT.test(line)) throw this.notOneRecordPerLine(firstLine + index);
      this.hasRecords = true;
      const record = tryToParse(line) ?? tryToParse(repair(line));
      if (record === undefined) unreadable.push([records.length, `${quote(line)} is not valid JSON`]);
      records.push(record);
      lineNumbers.push(firstLine + index);
    });
    const table = tableFromRecords(records);
    return { ...table, faults: new Map([...(table.faults ?? []), ...unreadable]), lines: lineNumbers };
  }

  flush(): Table {
    return NO_ROWS;
  }

  private notOneRecordPerLine(line: number): InputError {
    return new InputError(
      `${this.context.name}:${line}: this starts a JSON document, but JSON Lines has one whole record on each line. ` +
        `Convert an array with jq -c '.[]', or indented records with jq -c .`,
    );
  }
}

function tryToParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Undoes the slips that can mean only one thing: padding, a trailing comma, NaN and Infinity. */
function repair(line: string): string {
  return line
    .trim()
    .replace(/,? ?\},?$/, '}')
    .replace(STRING_OR_NON_FINITE, (match, word?: string) => (word ? `"${word}"` : match));
}
