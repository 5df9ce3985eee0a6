import { concatWith, EMPTY, from, lastValueFrom, Subject, take, throwError, toArray } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect, test } from 'vitest';
import { gatherRecords, monitorEvidence, monitorTables } from '../../src/index.js';
import { rowsOf, run } from '../streams.js';

const shifting = rowsOf(3000, 1, (random, row) => ({ value: random.normal() + (row < 2000 ? 0 : 5) }));
const marbles = (body) => new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(body);
const collect = (source) => lastValueFrom(source.pipe(toArray()));

test('gives the events of a Monitor, afresh for each subscriber, alone or in stages', async () => {
  const events = from(shifting).pipe(monitorEvidence());
  expect([await collect(events), await collect(events)]).toEqual([run(shifting), run(shifting)]);
  expect(await collect(from(shifting).pipe(gatherRecords(), monitorTables()))).toEqual(run(shifting));
});

test('an empty source gives an empty summary', async () => {
  expect(await collect(EMPTY.pipe(monitorEvidence()))).toMatchObject([{ type: 'summary', rows: 0 }]);
});

test('records of one turn travel as one table', () =>
  marbles(({ cold, expectObservable }) => {
    const table = (length) => expect.objectContaining({ length });
    expectObservable(cold('-(ab)--c-|', { a: 1, b: 2, c: 3 }).pipe(gatherRecords())).toBe('-x-----y-|', {
      x: table(2),
      y: table(1),
    });
  }));

test.each([
  ['promises', () => undefined, 25],
  ['turns of the event loop', () => new Promise(setImmediate), 2000],
])('20,000 records that come in as many %s travel in few tables', async (_, wait, most) => {
  async function* records() {
    for (let row = 0; row < 20_000; row++) yield (await wait(), row);
  }
  const tables = await collect(from(records()).pipe(gatherRecords()));
  expect(tables.flatMap(({ columns }) => columns[0])).toEqual([...Array(20_000).keys()]);
  expect(tables.length).toBeLessThan(most);
});

test('a source that stays busy waits 10 ms at most, and one that calms down does not wait', () =>
  marbles(({ cold, expectObservable }) => {
    const [x, y] = [1, 11].map((length) => expect.objectContaining({ length }));
    const source = cold(`${'a'.repeat(15)} 10ms a|`, { a: 1 });
    expectObservable(source.pipe(gatherRecords())).toBe('xxxx 10ms y 10ms x|', { x, y });
  }));

test('a synchronous source of tables gives its events before subscribe returns', () => {
  const events = [];
  const table = { names: ['value'], columns: [shifting.map(({ value }) => value)], length: shifting.length };
  from([table])
    .pipe(monitorTables())
    .subscribe((event) => events.push(event));
  expect(events).toEqual(run(shifting));
});

test('an error passes through, and an early unsubscribe reaches the source', () =>
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    expectObservable(cold('-a-#', { a: 1 }).pipe(monitorEvidence())).toBe('---#');
    const source = cold('-a-a-a-|', { a: 1 });
    expectObservable(source.pipe(monitorEvidence()), '^---!').toBe('');
    expectSubscriptions(source.subscriptions).toBe('^---!');
  }));

test('the rows before an error still raise their alerts', () => {
  const seen = [];
  from(shifting.slice(0, 2030))
    .pipe(concatWith(throwError(() => new Error('lost'))), monitorEvidence())
    .subscribe({ next: (event) => seen.push(event.kind), error: (error) => seen.push(error.message) });
  expect(seen.slice(-2)).toEqual(['change', 'lost']);
});

test('a live stream alerts without waiting for a batch to fill', async () => {
  const source = new Subject<object>();
  const kinds = [];
  source.pipe(monitorEvidence()).subscribe((event) => kinds.push(event.kind));
  for (const record of shifting.slice(0, 2025)) source.next(record);
  await new Promise(setImmediate);
  expect(kinds).toContain('change');
});

test('an endless synchronous source stops when the subscriber has had enough', async () => {
  function* endless() {
    for (let row = 0; ; row++) yield shifting[row % 2000];
  }
  expect(await collect(from(endless()).pipe(monitorEvidence(), take(3)))).toHaveLength(3);
});

test('bad options arrive as an error', async () => {
  await expect(collect(EMPTY.pipe(monitorEvidence({ batchSize: -1 })))).rejects.toThrow('batchSize');
});
