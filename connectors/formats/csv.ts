import Papa from 'papaparse';
import { InputError } from '../../src/errors.js';
import { NO_ROWS, type Table } from '../../src/records/table.js';
import { quote } from '../../src/records/text.js';
import { detectDialect } from './csv-dialect.js';
import { CsvRows } from './csv-rows.js';
import { isComment, LeadingLines, type Ending, type Format, type FormatReader, type ReadingContext } from './format.js';

/** Fewer than the monitor waits for before it starts, so buffering them delays nothing. */
const LINES_TO_SETTLE_DIALECT = 30;

export const csv: Format = {
  name: 'csv',
  extensions: ['.csv', '.tsv'],
  recognises: () => false,
  createReader: (context) => new CsvReader(context),
  write: (records, isFirst) => `${Papa.unparse([...records], { header: isFirst, newline: '\n' })}\n`,
};

/** Buffers the first lines until they show the dialect, and from then on nothing. */
class CsvReader implements FormatReader {
  private rows: CsvRows | undefined;
  private leading = new LeadingLines(LINES_TO_SETTLE_DIALECT);
  private firstBufferedLine = 1;

  constructor(private readonly context: ReadingContext) {}

  read(lines: readonly string[], firstLine: number): Table {
    for (let index = 0; index < lines.length; index++) {
      if (this.rows) this.rows.addLine(lines[index], firstLine + index);
      else this.buffer(lines[index], firstLine + index);
    }
    return this.rows?.take() ?? NO_ROWS;
  }

  flush(ending: Ending): Table {
    if (!this.rows) this.settle();
    this.rows?.endFile(ending);
    return this.rows?.take() ?? NO_ROWS;
  }

  private buffer(text: string, line: number): void {
    if (this.leading.lines.length === 0) this.firstBufferedLine = line;
    this.leading.add(text);
    if (this.leading.isFull) this.settle();
  }

  private settle(): void {
    const { firstBufferedLine, context } = this;
    const { lines } = this.leading;
    const dialect = detectDialect(lines, context.notation?.decimal);
    if (!dialect && lines.some((text) => text.includes('"') && !isComment(text))) {
      throw new InputError(`${context.name}:${firstBufferedLine}: the first lines have quotes that do not pair up.`);
    }
    this.leading = new LeadingLines(LINES_TO_SETTLE_DIALECT);
    if (!dialect) return;

    const { titleLines, hasHeader, firstDataIndex, header } = dialect;
    if (titleLines > 0) {
      const start = hasHeader
        ? `header is on line ${firstBufferedLine + firstDataIndex - 1}`
        : `rows start on line ${firstBufferedLine + firstDataIndex}`;
      context.remark(`${context.name}: the ${start}; the text above was passed over.`);
    }
    if (!hasHeader && header.length > 1) {
      context.remark(`${context.name} has no header, so its columns are named column1 to column${header.length}.`);
    }
    if (dialect.ambiguousNumber !== undefined && !context.notation?.decimal) {
      context.remark(
        `${context.name}: the point in ${quote(dialect.ambiguousNumber)} is read as a decimal mark. ` +
          'If it marks thousands, say --decimal comma.',
      );
    }
    this.rows = new CsvRows(dialect, context);
    for (let index = firstDataIndex; index < lines.length; index++)
      this.rows.addLine(lines[index], firstBufferedLine + index);
  }
}
