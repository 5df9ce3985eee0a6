import { ConfigurationError, InputError } from '../errors.js';
import { chooseSetup } from '../monitor/choose-setup.js';
import { splitByKey, unknownKey } from '../monitor/keys.js';
import type { Setup } from '../monitor/model-set.js';
import type { Notice } from '../monitor/notices.js';
import type { ModelSpecification, ResolvedOptions } from '../monitor/options.js';
import { WARM_UP_ROWS } from '../monitor/profile.js';
import { setupOf } from '../monitor/stream-state.js';
import { suggestion } from '../monitor/validate.js';
import { appendRows, bufferedRows, type Columns, emptyBuffer } from '../numerics/columns.js';
import { mean, present, standardDeviation } from '../numerics/statistics.js';
import { decodeTable } from '../records/decode.js';
import { resolveName } from '../records/resolve-name.js';
import type { Table } from '../records/table.js';
import { concatenateTables, selectRows, sliceTable } from '../records/tables.js';
import { listSome, quote } from '../records/text.js';
import { settleMarks, startUndecided, type UndecidedColumns } from '../records/undecided-columns.js';
import type { ComparisonOptions } from './options.js';

const MOST_KEYS_LISTED = 1000;

/** The rows of one stream that the models are compared on, as numbers. */
export interface DataSet {
  readonly setup: Setup;
  readonly key: string | null;
  readonly firstRow: number;
  readonly raw: Columns;
  readonly time: Float64Array;
}

/** Gathers a data set from tables. The columns and the default candidates are those that a monitor would choose. */
export class DataSetBuilder {
  /** The rows of the stream so far, in the data set or not. */
  rows = 0;
  private key: string | null;
  private readonly otherKeys = new Set<string>();
  private readonly names = new Set<string>();
  private waiting: Table[] = [];
  private readonly sample: Table[] = [];
  private settled: { setup: Setup; categories: string[][]; undecided: UndecidedColumns } | undefined;
  private readonly buffer = emptyBuffer();

  constructor(
    private readonly options: ResolvedOptions & ComparisonOptions,
    private readonly specifications: readonly ModelSpecification[] | undefined,
    private readonly notify: (notice: Notice) => void,
  ) {
    if (options.keyValue !== undefined && options.key === undefined) {
      throw new ConfigurationError('keyValue: needs key, the column that holds it');
    }
    this.key = options.keyValue === undefined ? null : String(options.keyValue);
  }

  /** Whether later rows could change nothing. */
  get isComplete(): boolean {
    return this.rows >= (this.options.rows?.end ?? Infinity) && this.settled !== undefined;
  }

  add(given: Table): void {
    const table = this.ownRows(given);
    if (this.settled) return this.decode(table);
    this.waiting.push(table);
    for (let position = 0; position < table.length && this.sample.length < WARM_UP_ROWS; position++) {
      if (!table.faults?.has(position)) this.sample.push(selectRows(table, [position]));
    }
    if (this.sample.length === WARM_UP_ROWS) this.setUp();
  }

  finish(): DataSet {
    const { key: column, keyValue, rows: range } = this.options;
    if (!this.settled && this.sample.length > 0) this.setUp();
    if (column !== undefined && this.names.size > 0 && resolveName(column, [...this.names]) === undefined) {
      throw unknownKey(column, [...this.names]);
    }
    if (this.otherKeys.size > 0 && keyValue === undefined) {
      const keys = listSome([this.key ?? '', ...this.otherKeys].map(quote));
      throw new ConfigurationError(`keyValue: each key is a stream of its own, so choose one of ${keys}`);
    }
    if (this.otherKeys.size > 0 && !this.settled) {
      throw new ConfigurationError(`keyValue: no row has it. ${suggestion(this.key, [...this.otherKeys])}`);
    }
    if (!this.settled) throw new InputError('There are no readable rows to compare models on.');
    if (this.buffer.length === 0)
      throw new ConfigurationError(`rows: the stream ends at row ${this.rows}, before the range begins`);
    const { setup } = this.settled;
    const columns = bufferedRows(this.buffer);
    this.rescale(setup, columns);
    return { setup, key: this.key, firstRow: range?.first ?? 0, raw: columns.slice(1), time: columns[0] };
  }

  private ownRows(table: Table): Table {
    if (this.options.key === undefined) return table;
    for (const name of this.settled ? [] : table.names) this.names.add(name);
    const { groups } = splitByKey(table, this.options.key, () => true);
    for (const key of groups.keys()) {
      this.key ??= key;
      if (key !== null && key !== this.key && this.otherKeys.size < MOST_KEYS_LISTED) this.otherKeys.add(key);
    }
    return selectRows(table, (this.key !== null && groups.get(this.key)) || []);
  }

  private setUp(): void {
    const sample = concatenateTables(this.sample);
    const { chosen, ...base } = chooseSetup(sample, this.options, this.specifications);
    const setup = setupOf(base, this.options);
    const { layout, categories } = base;
    this.settled = { setup, categories, undecided: startUndecided(sample, layout) };
    const target = base.target === null ? null : layout.columns[base.target].name;
    const models = setup.models.map(({ name }) => name);
    this.notify({ type: 'setup', key: this.key, layout, target, models, specifications: [...chosen] });
    for (const table of this.waiting.splice(0)) this.decode(table);
  }

  private decode(whole: Table): void {
    const { settled, key } = this;
    const { first = 0, end = Infinity } = this.options.rows ?? {};
    const start = this.rows;
    this.rows += whole.length;
    if (!settled || start >= end) return;
    const layout = settleMarks(settled.undecided, whole, settled.setup.layout, (message, position) =>
      this.notify({ type: 'remark', key, row: start + position, message }),
    );
    settled.setup = { ...settled.setup, layout };
    const skipped = Math.max(first - start, 0);
    if (skipped >= whole.length) return;
    const table = sliceTable(whole, skipped, Math.min(end - start, whole.length));
    const frame = decodeTable(table, layout, settled.categories);
    for (const { position, column, reason } of frame.skipped) {
      const row = start + skipped + position;
      this.notify({ type: 'bad-row', key, row, line: table.lines?.[position], source: table.source, column, reason });
    }
    appendRows(this.buffer, [frame.time, ...frame.columns]);
  }

  /** Carries out `centre` and `normalize`, in place. */
  private rescale({ layout }: Setup, [, ...columns]: Columns): void {
    const numeric = layout.columns.filter(({ kind }) => kind !== 'category').map(({ name }) => name);
    for (const option of ['centre', 'normalize'] as const) {
      for (const given of this.options[option]) {
        const name = resolveName(given, numeric);
        if (name === undefined) {
          throw new ConfigurationError(
            `${option}: ${quote(given)} is not a numeric column in use. ${suggestion(given, numeric)}`,
          );
        }
        const column = columns[layout.columns.findIndex((each) => each.name === name)];
        const centre = mean(present(column));
        const scale = (option === 'normalize' && standardDeviation(present(column))) || 1;
        for (let row = 0; row < column.length; row++) column[row] = (column[row] - centre) / scale;
      }
    }
  }
}
