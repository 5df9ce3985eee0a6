import { NO_ROWS, type Table } from '../../src/records/table.js';
import { hasContent, type Ending, type Format, type FormatReader } from './format.js';
import { JsonRecords } from './json-records.js';

export const jsonLines: Format = {
  name: 'jsonl',
  extensions: ['.jsonl', '.ndjson', '.json'],
  recognises: (line) => /^\s*\{\s*"/.test(line),
  createReader: ({ name }) => new JsonLinesReader(new JsonRecords(name)),
  write: (records) => records.map((record) => `${JSON.stringify(record)}\n`).join(''),
};

class JsonLinesReader implements FormatReader {
  constructor(private readonly records: JsonRecords) {}

  read(lines: readonly string[], firstLine: number): Table {
    const texts: string[] = [];
    const lineNumbers: number[] = [];
    lines.forEach((line, index) => {
      if (line[0] !== '{' && !hasContent(line)) return;
      texts.push(line);
      lineNumbers.push(firstLine + index);
    });
    return this.records.parse(texts, lineNumbers);
  }

  flush(ending: Ending): Table {
    if (ending === 'ended') this.records.refuseWrappedTable();
    return NO_ROWS;
  }
}
