import { InputError } from '../../src/errors.js';
import type { Table } from '../../src/records/table.js';
import { tableFromRecords } from '../../src/records/tables.js';
import { quote } from '../../src/records/text.js';

/** A string, a bare word that Python writes for a number that JSON lacks, or a comma before a closing bracket. */
const STRING_OR_INVALID_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|(-?Infinity|NaN)|(,)(?=\s*[}\]])/g;

/** Parses the records of one JSON stream, however they were cut out of it. */
export class JsonRecords {
  private count = 0;
  private first: unknown;

  constructor(private readonly name: string) {}

  /** @param lines The line on which each text starts. */
  parse(texts: readonly string[], lines: readonly number[]): Table {
    const records = texts.map((text) => tryToParse(text) ?? tryToParse(repair(text)));
    if (this.count === 0) this.first = records[0];
    this.count += records.length;
    const table = tableFromRecords(records);
    const faults = new Map(table.faults);
    for (const position of faults.keys()) {
      if (records[position] === undefined) faults.set(position, `${quote(texts[position])} is not valid JSON`);
    }
    return { ...table, faults, lines };
  }

  /** A whole table wrapped in one object would otherwise pass for a stream of one row. */
  refuseWrappedTable(): void {
    if (this.count !== 1 || !isObject(this.first)) return;
    const [field, cell] = Object.entries(this.first).find(([, value]) => holdsRows(value)) ?? [];
    if (field === undefined) return;
    const remedy =
      Array.isArray(cell) && isObject(cell[0]) && !Array.isArray(cell[0])
        ? `Take them out with jq '.[${quote(field)}]'.`
        : 'Save one object for each row, as pandas does with orient="records".';
    throw new InputError(`${this.name} is one JSON object, with rows inside ${quote(field)}. ${remedy}`);
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** A list, or an object keyed by row numbers or times. */
function holdsRows(value: unknown): boolean {
  const keys = isObject(value) ? Object.keys(value) : [];
  return keys.length > 1 && keys.every((key) => /^\d/.test(key));
}

function tryToParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Corrects the invalid JSON that can mean only one thing: padding, trailing commas, NaN and Infinity. */
function repair(text: string): string {
  return text
    .trim()
    .replace(/\},$/, '}')
    .replace(STRING_OR_INVALID_TOKEN, (match, word?: string, comma?: string) =>
      word ? `"${word}"` : comma ? '' : match,
    );
}
