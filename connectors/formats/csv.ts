import Papa from 'papaparse';
import { InputError } from '../../src/errors.js';
import { NO_ROWS, type Table } from '../../src/records/table.js';
import { quote } from '../../src/records/text.js';
import { isBlank } from './csv-cells.js';
import { detectDialect } from './csv-dialect.js';
import { CsvRows } from './csv-rows.js';
import { isComment, MOST_LEADING, type Ending, type Format, type FormatReader, type ReadingContext } from './format.js';

/** Fewer than the monitor waits for before it starts, so holding them back delays nothing. */
const LINES_TO_SETTLE_DIALECT = 30;

export const csv: Format = {
  name: 'csv',
  extensions: ['.csv', '.tsv'],
  recognises: () => false,
  createReader: (context) => new CsvReader(context),
  write: (records, isFirst) => `${Papa.unparse([...records], { header: isFirst, newline: '\n' })}\n`,
};

/** Holds back the first lines until they show the dialect, and from then on nothing. */
class CsvReader implements FormatReader {
  private rows: CsvRows | undefined;
  private held: string[] = [];
  private firstHeldLine = 1;
  private heldWithContent = 0;
  private heldCharacters = 0;

  constructor(private readonly context: ReadingContext) {}

  read(lines: readonly string[], firstLine: number): Table {
    for (let index = 0; index < lines.length; index++) {
      if (this.rows) this.rows.addLine(lines[index], firstLine + index);
      else this.hold(lines[index], firstLine + index);
    }
    return this.rows?.take() ?? NO_ROWS;
  }

  flush(ending: Ending): Table {
    if (!this.rows) this.settle();
    this.rows?.endFile(ending);
    return this.rows?.take() ?? NO_ROWS;
  }

  private hold(text: string, line: number): void {
    if (this.held.length === 0) this.firstHeldLine = line;
    this.held.push(text);
    if (!isBlank(text) && !isComment(text)) this.heldWithContent++;
    this.heldCharacters += text.length;
    const isFull = this.held.length >= MOST_LEADING.lines || this.heldCharacters >= MOST_LEADING.characters;
    if (isFull || this.heldWithContent >= LINES_TO_SETTLE_DIALECT) this.settle();
  }

  private settle(): void {
    const { held, firstHeldLine, context } = this;
    const dialect = detectDialect(held, context.notation?.decimal);
    if (!dialect && held.some((text) => text.includes('"') && !isComment(text))) {
      throw new InputError(`${context.name}:${firstHeldLine}: the first lines have quotes that do not pair up.`);
    }
    this.held = [];
    this.heldWithContent = this.heldCharacters = 0;
    if (!dialect) return;

    const { titleLines, hasHeader, firstDataIndex, header } = dialect;
    if (titleLines > 0) {
      const start = hasHeader
        ? `header is on line ${firstHeldLine + firstDataIndex - 1}`
        : `rows start on line ${firstHeldLine + firstDataIndex}`;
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
    for (let index = firstDataIndex; index < held.length; index++)
      this.rows.addLine(held[index], firstHeldLine + index);
  }
}
