import { InputError } from '../errors.js';
import type { BadRowNotice, Notice, SetupNotice } from '../monitor/notices.js';
import { EMPTY_ROW } from '../records/decode.js';
import { listSome, quote } from '../records/text.js';
import { formatCount, formatName, plural } from '../records/format.js';
import type { Log } from './log.js';

/** After this many of a kind, only the 10th, 100th, 1,000th and so on are logged. */
const LOGGED_IN_FULL = 5;

/** Tells the user what the monitor chose and what it could not read, without ever flooding the log. */
export class NoticeLog {
  private hasDescribedSetup = false;
  private badRows = 0;
  private emptyRows = 0;
  private firstBadRow: string | undefined;
  private remarks = 0;

  constructor(
    private readonly log: Log,
    private readonly sourceName: string,
    private readonly keyColumn: string | undefined,
    private readonly activity = 'Monitoring',
  ) {}

  /** @param place What to call the part of the source that the notice is about. */
  take(notice: Notice, place = this.sourceName): void {
    if (notice.type === 'setup') this.describeSetup(notice);
    // Gaps are normal in a sparse column, so they get a total and no more.
    else if (notice.type === 'bad-row' && notice.reason === EMPTY_ROW) this.emptyRows++;
    else if (notice.type === 'bad-row') this.reportBadRow(notice, notice.source ?? place);
    else if (isDue(++this.remarks)) {
      const where = notice.key === null ? '' : `Key ${quote(notice.key)}: `;
      const soFar = this.remarks > LOGGED_IN_FULL ? ` (${formatCount(this.remarks)} remarks so far)` : '';
      this.log.info({ key: notice.key, row: notice.row }, `${where}${notice.message}${soFar}`);
    }
  }

  /** Input that mostly failed is an error, so that it is not mistaken for a stream in which nothing happened. */
  refuseIfMostlyBad(rows: number): void {
    if (rows > 0 && this.emptyRows === rows) throw new InputError(`${this.sourceName} has ${EMPTY_ROW}.`);
    if (this.badRows <= (rows - this.emptyRows) / 2) return;
    const share = `${formatCount(this.badRows)} of ${plural(rows, 'row')}`;
    throw new InputError(`${share} could not be read. The first was ${this.firstBadRow}.`);
  }

  reportTotals(rows: number): void {
    if (this.badRows > 0) {
      this.log.warn({ badRows: this.badRows }, `Skipped ${plural(this.badRows, 'bad row')} of ${formatCount(rows)}.`);
    }
    if (this.emptyRows > 0) this.log.info(`Skipped ${plural(this.emptyRows, 'row')} with ${EMPTY_ROW}.`);
    if (this.remarks > LOGGED_IN_FULL) this.log.info(`There were ${plural(this.remarks, 'remark')} in all.`);
  }

  private describeSetup({ layout, target, models }: SetupNotice): void {
    if (this.hasDescribedSetup) return;
    this.hasDescribedSetup = true;
    const names = layout.columns.map(({ name }) => name).filter((name) => name !== target);
    const columns = listSome(names.map(formatName));
    const subject = target === null ? columns : `${formatName(target)}${names.length > 0 ? ` given ${columns}` : ''}`;
    const leftOut = layout.leftOut.flatMap(({ name, reason }) =>
      reason === 'blank' ? [] : `${formatName(name)} (${reason})`,
    );
    const clauses = [
      `${this.activity} ${subject}${this.keyColumn === undefined ? '' : ` for each ${formatName(this.keyColumn)}`}`,
      layout.time ? `time from ${quote(layout.time.name)}` : 'no time column',
      ...(leftOut.length > 0 ? [`left out ${listSome(leftOut, 5)}`] : []),
    ];
    this.log.info(`${clauses.join('; ')}.`);
    this.log.info(`Models: ${listSome(models)}.`);
  }

  private reportBadRow({ line, row, column, reason, key }: BadRowNotice, name: string): void {
    if (!isDue(++this.badRows)) return;
    const place = line === undefined ? `${name}, row ${row}` : `${name}:${line}`;
    const problem = `${place}: ${column === undefined ? '' : `column ${quote(column)}: `}${reason}`;
    this.firstBadRow ??= problem;
    const soFar = this.badRows > LOGGED_IN_FULL ? ` (${formatCount(this.badRows)} so far)` : '';
    this.log.warn({ file: name, line, column, key, row }, `${problem}; row skipped${soFar}.`);
  }
}

function isDue(count: number): boolean {
  return count <= LOGGED_IN_FULL || /^10+$/.test(String(count));
}
