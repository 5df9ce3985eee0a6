import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { Monitor } from '../../src/index.js';
import { decodeTable } from '../../src/records/decode.js';
import { inferLayout } from '../../src/records/infer-layout.js';
import { read } from '../connectors/read.js';

const LABELS = ['ok', 'Zürich', 'a,b', 'x;y', 'p|q', 'two words', 'say "hi"', 'two\nlines', '[{', '#tag', '€uro'];

const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 900 })), { minLength: 1 });

/** A time, some columns of numbers with gaps, and a column of labels. The first row has no gap. */
const tables = fc.integer({ min: 1, max: 4 }).chain((width) => {
  const amount = fc.integer({ min: -1e9, max: 1e9 }).map((cents) => cents / 100);
  const rowOf = (cell: fc.Arbitrary<number | null>) =>
    fc.record({ amounts: fc.array(cell, { minLength: width, maxLength: width }), label: fc.constantFrom(...LABELS) });
  const rest = fc.array(rowOf(fc.option(amount, { freq: 8 })), { minLength: 2, maxLength: 45, size: 'max' });
  return fc.tuple(rowOf(amount), rest).map(([first, later]) =>
    // From the 13th, so that the order of day and month shows.
    [first, ...later].map((row, place) => ({ ...row, time: Date.UTC(2024, 0, 13, 7 * place, place) })),
  );
});
type Rows = typeof tables extends fc.Arbitrary<infer Value> ? Value : never;

const iso = (time: number) => new Date(time).toISOString();
const TIMES: Record<string, (time: number) => string> = {
  iso,
  'no zone': (time) => iso(time).slice(0, 19).replace('T', ' '),
  offset: (time) => iso(time + 19_800_000).replace('Z', '+05:30'),
  seconds: (time) => String(time / 1000),
  milliseconds: String,
  microseconds: (time) => `${time}000`,
  nanoseconds: (time) => `${time}000000`,
  'day first': (time) => iso(time).replace(/(\d+)-(\d+)-(\d+)T(.{5}).*/, '$3/$2/$1 $4'),
  'month first': (time) => iso(time).replace(/(\d+)-(\d+)-(\d+)T(.{5}).*/, '$2/$3/$1 $4'),
};

const dialects = fc.record({
  format: fc.constantFrom(',', ';', '\t', '|', '  ', 'lines', 'array', 'indented'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252'),
  time: fc.constantFrom(...Object.keys(TIMES)),
  missing: fc.constantFrom('', 'NA', 'NaN', 'null', '-'),
  above: fc.constantFrom('', 'Readings\n\n', '# exported\n'),
  hasMark: fc.boolean(),
  hasDecimalComma: fc.boolean(),
  hasThousands: fc.boolean(),
  quotesAll: fc.boolean(),
  hasLastLineEnd: fc.boolean(),
  isGzipped: fc.boolean(),
});
type Dialect = typeof dialects extends fc.Arbitrary<infer Value> ? Value : never;

const namesOf = (rows: Rows) => [...rows[0].amounts.map((_, place) => `amount${place}`), 'label'];

function asJson(rows: Rows, { format, time }: Dialect): string {
  const records = rows.map((row) => ({
    time: TIMES[time](row.time),
    ...Object.fromEntries(namesOf(rows).map((name, place) => [name, [...row.amounts, row.label][place]])),
  }));
  if (format === 'lines') return records.map((record) => JSON.stringify(record)).join('\n');
  return JSON.stringify(records, null, format === 'indented' ? 2 : 0);
}

function asCsv(rows: Rows, dialect: Dialect): string {
  const { format, hasDecimalComma, hasThousands, quotesAll, missing, above } = dialect;
  const [mark, thousands] = hasDecimalComma ? ',.' : '.,';
  const spell = (amount: number | null) =>
    amount
      ?.toFixed(2)
      .replace('.', mark)
      .replace(/\B(?=(\d{3})+\D)/g, hasThousands ? thousands : '') ?? missing;
  const needsQuotes = (cell: string) => /["\n]/.test(cell) || cell.includes(format[0]) || (format === '  ' && !cell);
  const lineOf = (cells: string[]) =>
    cells.map((cell) => (quotesAll || needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(format);
  const body = rows.map(({ time, amounts, label }) => [TIMES[dialect.time](time), ...amounts.map(spell), label]);
  return above + [['time', ...namesOf(rows)], ...body].map(lineOf).join('\n');
}

function write(rows: Rows, dialect: Dialect): Buffer {
  const text = (dialect.format.length > 2 ? asJson : asCsv)(rows, dialect) + (dialect.hasLastLineEnd ? '\n' : '');
  const bytes = iconv.encode(text.replaceAll('\n', dialect.lineEnd), dialect.encoding, { addBOM: dialect.hasMark });
  return dialect.isGzipped ? gzipSync(bytes) : bytes;
}

test('any table, in any dialect and cut anywhere, reads back the same', () =>
  fc.assert(
    fc.asyncProperty(tables, dialects, cuts, async (rows, dialect, size) => {
      const { table } = await read(write(rows, dialect), { size });
      const layout = inferLayout(table, { columns: namesOf(rows) });
      const categories: string[][] = [];
      const { time, columns } = decodeTable(table, layout, categories);
      const found = Array.from(time, (at, row) => ({
        time: Math.round(at),
        amounts: columns.slice(0, -1).map((values) => (Number.isNaN(values[row]) ? null : values[row])),
        label: categories.at(-1)![columns.at(-1)![row]],
      }));
      expect(found).toEqual(rows);
    }),
    { seed: 1, numRuns: 200 },
  ));

const noise = fc.uint8Array({ maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes));
const signed = fc
  .tuple(fc.constantFrom('', '[', '{\n', '{"', '\xff\xfe', '\x1f\x8b\x08', 'PAR1', 'a,b\n1,'), noise)
  .map(([start, rest]) => Buffer.concat([Buffer.from(start, 'latin1'), rest]));
const damaged = fc
  .tuple(tables, dialects, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1 }))
  .map(([rows, dialect, edits]) => {
    const bytes = write(rows, { ...dialect, isGzipped: false });
    for (const [place, byte] of edits) bytes[place % bytes.length] = byte;
    return bytes;
  });

/** The events, or the refusal. Any other error fails the test. */
async function replay(bytes: Buffer, size: number | number[]) {
  try {
    const monitor = new Monitor({ models: [{ type: 'gaussian' }] });
    return [...monitor.pushTable((await read(bytes, { size })).table), ...monitor.finish()];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).not.toMatch(/\p{Cc}/u);
    return 'refused';
  }
}

test('any bytes give a clear error or a result, and the same however they are cut', async () => {
  const refusals = new Set<boolean>();
  await fc.assert(
    fc.asyncProperty(fc.oneof(signed, damaged), cuts, async (bytes, size) => {
      const whole = await replay(bytes, Infinity);
      refusals.add(whole === 'refused');
      expect(await replay(bytes, size)).toEqual(whole);
    }),
    { seed: 2, numRuns: 60 },
  );
  expect(refusals).toEqual(new Set([true, false]));
});
