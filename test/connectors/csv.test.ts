import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { Random } from '../../src/numerics/random.js';
import { decodeTable } from '../../src/records/decode.js';
import { inferLayout } from '../../src/records/infer-layout.js';
import { read } from './read.js';

const truth = Array.from({ length: 40 }, (_, row) => ({
  time: Date.UTC(2024, 0, 1 + row),
  load: 1000 + ((row * 37) % 101) + 0.25,
  town: ['Zürich', 'Malmö €'][row % 2],
}));
const lines = [
  'time,load,town',
  ...truth.map(({ time, load, town }) => `${new Date(time).toISOString().slice(0, 10)},${load},${town}`),
];
const clean = `${lines.join('\n')}\n`;
const everyLine = (change: (line: string) => string) => lines.map(change).join('\n');
const inserting = (line: string) => lines.toSpliced(35, 0, line).toSpliced(3, 0, line).join('\n');

describe.each<[string, string | Buffer]>([
  ['nothing odd', clean],
  ['a byte-order mark', `\ufeff${clean}`],
  ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(clean, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(clean.replaceAll('€', '\x80'), 'latin1')],
  ['CRLF and semicolons', clean.replaceAll('\n', '\r\n').replaceAll(',', ';')],
  ['CR', clean.replaceAll('\n', '\r')],
  ['mixed line ends', clean.replaceAll('h\n', 'h\r\n')],
  ['tabs', clean.replaceAll(',', '\t')],
  ['pipes', clean.replaceAll(',', '|')],
  ['runs of spaces', clean.replaceAll(',', '   ').replaceAll('Malmö €', '"Malmö €"')],
  ['decimal commas', clean.replaceAll(',', ';').replaceAll('.', ',')],
  ['thousands commas', clean.replace(/,1(\d+\.25)/g, ',"1,$1"')],
  ['every cell quoted and padded', everyLine((line) => `"${line.replaceAll(',', '", "')}"`)],
  ['padded names', clean.replace(lines[0], 'time , load ,town ')],
  ['a separator after each row', everyLine((line) => `${line},`)],
  ["Excel's sep= line", `sep=;\n${clean.replaceAll(',', ';')}`],
  ['a title', `Load report,,\n\nExported,2024-03-01\nRows,40\n${clean}`],
  ['group names above the header', `When,What,\n${clean}`],
  ['a code fence', `\`\`\`csv\n${clean}\`\`\`\n`],
  ['the header in a comment', `# ${clean}`],
  ['comments', inserting('# "a remark')],
  ['blank lines', inserting('  ')],
  ['bare separators', inserting(',,')],
  ['a repeated header', inserting(lines[0])],
  ['a repeated header, quoted and after a byte-order mark', inserting('\ufeff"time","load","town"')],
  [
    'a second header in another order',
    [...lines.slice(0, 36), ...[lines[0], ...lines.slice(36)].map((line) => line.split(',').reverse().join())].join(
      '\n',
    ),
  ],
  ['a comment with as many commas as a row', inserting('# paused, checked, resumed')],
  ['a row of units', lines.toSpliced(1, 0, 'UTC,kW,').join('\n')],
  ['a row of totals', `${clean}Total,42000,\n`],
  ["pandas' index", lines.map((line, row) => `${row === 0 ? '' : row - 1},${line}`).join('\n')],
  ["R's row names", lines.map((line, row) => (row === 0 ? line : `"${row}",${line}`)).join('\n')],
  ['colour codes and NUL padding', clean.replace('Zürich', '\x1b[31mZürich\x1b[0m').replace('€', '€\0')],
  ['gzip', gzipSync(clean)],
  ['gzip in two members', Buffer.concat([gzipSync(clean.slice(0, 99)), gzipSync(clean.slice(99))])],
  ['gzip with padding', Buffer.concat([gzipSync(clean), Buffer.alloc(20)])],
])('a file with %s', (_, content) => {
  test.each([Infinity, 7, 1])('gives the true values in chunks of %d bytes', async (size) => {
    const { table } = await read(content, { size });
    const layout = inferLayout(table, {});
    const categories: string[][] = [];
    const { time, columns } = decodeTable(table, layout, categories);
    expect(layout.columns.map(({ name }) => name)).toEqual(['load', 'town']);
    expect(
      Array.from(time, (at, row) => ({ time: at, load: columns[0][row], town: categories[1][columns[1][row]] })),
    ).toEqual(truth);
  });
});

test('says what it assumed', async () => {
  expect((await read('a,b\nms,kB\n1,2\n3,4\n5,6\n7,8\nTotal,20')).remarks).toEqual([
    'data:2: a row of units was passed over.',
    'data:7: a row of totals was passed over.',
  ]);
  expect((await read('a;b\n1.234;2\n2.345;4')).remarks).toEqual([expect.stringMatching(/"1.234".*--decimal comma/)]);
  expect((await read('a;b\n1.234;2\n2.345;4.5')).remarks).toEqual([]);
  expect((await read(`Report\n${clean}`)).remarks).toEqual([
    'data: the header is on line 2; the text above was passed over.',
  ]);
  expect((await read(Buffer.from('a,b\n1,é\n2,é\n', 'latin1'))).remarks).toEqual([
    'data:2: the text is not UTF-8, so it is read as Windows-1252.',
  ]);
});

test.each<[string, string, unknown[]]>([
  [
    'no header',
    '1.5,2\n3,4',
    [
      { column1: '1.5', column2: '2' },
      { column1: '3', column2: '4' },
    ],
  ],
  ['bare numbers', '1\n2', [{ value: '1' }, { value: '2' }]],
  ['one column with decimal commas', 'x\n1,5\n2,5', [{ x: '1,5' }, { x: '2,5' }]],
  ['one column whose name has a space', 'cpu load\n1\n2', [{ 'cpu load': '1' }, { 'cpu load': '2' }]],
  ['blank and repeated names', ',x,x\n0,1,2', [{ 'Unnamed: 0': '0', x: '1', 'x.1': '2' }]],
  ['numbered columns', '0,1\n0.5,2.5', [{ 0: '0.5', 1: '2.5' }]],
  [
    'a missing first row',
    'a,b\nNA,NA\n1,2\n3,4',
    [
      { a: 'NA', b: 'NA' },
      { a: '1', b: '2' },
      { a: '3', b: '4' },
    ],
  ],
  [
    'a failed first reading',
    'a,b\nerror,1\n1,2\n3,4\n5,6',
    [
      { a: 'error', b: '1' },
      { a: '1', b: '2' },
      { a: '3', b: '4' },
      { a: '5', b: '6' },
    ],
  ],
  ['a name on two lines', 'a,"b\n(ms)"\n1,2', [{ a: '1', 'b\n(ms)': '2' }]],
  ['only a header', 'a,b\n', []],
])('reads %s', async (_, content, rows) => expect((await read(content)).rows).toEqual(rows));

test('ragged rows and stray quotes cost one row each, and lines stay right', async () => {
  const { rows, lines } = await read('a,b\n1,"x\r\ny ""z"""\n\n2\n3,x,y\n4,"stray\n5,x\n6,"q"\n7,x\n8,x\n9,"cut');
  expect(rows).toEqual([
    { a: '1', b: 'x\ny "z"' },
    'expected 2 cells, found 1',
    'expected 2 cells, found 3',
    'a quote is not closed',
    { a: '5', b: 'x' },
    { a: '6', b: 'q' },
    { a: '7', b: 'x' },
    { a: '8', b: 'x' },
    'a quote is not closed',
  ]);
  expect(lines).toEqual([2, 5, 6, 7, 8, 9, 10, 11, 12]);
});

test.each<[string, string | Buffer]>([
  ['data:2: a quote opened on this line is not closed within 100 lines', `a,b\n1,"x\n${'1,2\n'.repeat(200)}`],
  ['data:2: the line is longer than the limit of 1 MiB', `a,b\n${'1'.repeat(2 ** 20 + 1)}`],
  ['the limit is 10000', `${'a,'.repeat(10_000)}a\n`],
  ['the gzip data is damaged (unexpected end of file)', gzipSync(clean).subarray(0, -20)],
  ['is not closed within 1 MiB', `a,b\n1,"x\n${`${'y'.repeat(2 ** 19)}\n`.repeat(3)}`],
  ['zstd -dc', Buffer.from('28b52ffd00', 'hex')],
])('refuses with "%s"', (message, content) => expect(read(content)).rejects.toThrow(message));

test('any jumble gives the same rows however it is cut, or a clear error', async () => {
  const random = new Random(3);
  const pieces = [
    '1',
    '2.5',
    'a',
    'é',
    ',',
    ',',
    ';',
    '"',
    ' ',
    '\t',
    '\n',
    '\n',
    '\r',
    '#',
    '{',
    '[',
    '\0',
    'NA',
    'sep=;',
  ];
  const outcome = (text: string, size: number) =>
    read(text, { size }).then(
      ({ rows, lines }) => ({ rows, lines }),
      (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
    );
  for (let trial = 0; trial < 500; trial++) {
    const text = Array.from({ length: random.integer(trial) }, () => pieces[random.integer(pieces.length)]).join('');
    expect(await outcome(text, 1 + random.integer(9)), JSON.stringify(text)).toEqual(await outcome(text, Infinity));
  }
});
