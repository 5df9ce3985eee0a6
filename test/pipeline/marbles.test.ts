import { concatMap, filter, map, type Observable, pipe, timer } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, test } from 'vitest';
import { untilAcknowledged } from '../../src/pipeline/acknowledgement.js';
import { awaitEach } from '../../src/pipeline/await-each.js';
import { scheduleCheckpoints, trackOffsets } from '../../src/pipeline/checkpoints.js';
import { decode } from '../../src/pipeline/decode.js';
import { deliver } from '../../src/pipeline/deliver.js';
import { dropRepeats } from '../../src/pipeline/drop-repeats.js';
import { endPartitions } from '../../src/pipeline/end.js';
import { finalizeAsync } from '../../src/pipeline/finalize-async.js';
import { labelPartitions } from '../../src/pipeline/keys.js';
import { miniBatch } from '../../src/pipeline/mini-batch.js';
import { monitorBatches } from '../../src/pipeline/monitor-batches.js';
import { readAhead } from '../../src/pipeline/read-ahead.js';

const marbles = (body) => new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(body);
const FILE = { index: 0, isFile: true };

/** A source whose letters are one-row batches at offsets 0, 1, …, and whose 0 is an empty one. It waits for each acknowledgement. */
function batches(letters: Observable<string>, partition: object = FILE) {
  return letters.pipe(
    concatMap((letter) => {
      const [cells, offset] = [letter === '0' ? [] : [letter], letter.charCodeAt(0) - 97];
      const position = cells.length > 0 ? { offsetOf: (row) => offset + row, next: offset + 1 } : undefined;
      return untilAcknowledged({
        partition,
        position,
        mayWait: partition.isFile,
        table: { names: ['x'], columns: [cells], length: cells.length },
      });
    }),
  );
}

const cells = () => map(({ table }) => table.columns[0]?.join('') || '0');
const slowly = (frames: number) => awaitEach((batch) => timer(frames).pipe(map(() => batch)));
/** What a consumer that takes `frames` for each batch is given, and when. */
const givenTo = (frames: number) =>
  pipe(
    map((batch) => (timer(frames).subscribe(batch.acknowledgement.hold()), batch)),
    cells(),
  );

describe.each([
  ['decode', () => decode({})],
  ['miniBatch', () => miniBatch(() => 1)],
  ['trackOffsets', trackOffsets],
  ['scheduleCheckpoints', scheduleCheckpoints],
  ['dropRepeats', dropRepeats],
  ['labelPartitions', labelPartitions],
  ['deliver', deliver],
  ['finalizeAsync', () => finalizeAsync(() => undefined)],
  ['awaitEach', () => awaitEach((batch) => [batch])],
  ['readAhead', readAhead],
  ['endPartitions', () => endPartitions(() => true)],
  ['monitorBatches', () => monitorBatches({}, { hooksFor: () => ({}) })],
])('%s', (name, operator) => {
  test('completes with an empty source', () =>
    marbles(({ cold, expectObservable }) => expectObservable(batches(cold('--|')).pipe(operator())).toBe('--|')));

  test('passes an error on', () =>
    marbles(({ cold, expectObservable }) =>
      expectObservable(batches(cold('-a-#')).pipe(operator(), cells())).toBe('-a-#'),
    ));

  test('lets go of its source on an early unsubscribe', () =>
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-b-c-|');
      expectObservable(batches(source).pipe(operator(), cells()), '^---!').toBe('-a-b');
      expectSubscriptions(source.subscriptions).toBe('^---!');
    }));

  if (name === 'readAhead') return;
  test('holds its source to the pace of a slow consumer', () =>
    marbles(({ cold, expectObservable }) =>
      expectObservable(batches(cold('abc')).pipe(operator(), givenTo(4))).toBe('a---b---c'),
    ));
});

test('an operator that drops batches does not stall the source', () =>
  marbles(({ cold, expectObservable }) => {
    const notB = filter(({ table }) => table.columns[0][0] !== 'b');
    expectObservable(batches(cold('abc|')).pipe(notB, givenTo(4))).toBe('a---c---|');
  }));

test('an error waits behind the work before it', () =>
  marbles(({ cold, expectObservable }) =>
    expectObservable(batches(cold('ab#')).pipe(readAhead(), slowly(3), cells())).toBe('---a--(b#)'),
  ));

test.each([
  ['widens its window by one for each batch that comes back', 'abcdefg', 'ab--------(cd)', '^----------!'],
  ['waits at an empty batch for all before it', 'a0b', 'a0---------b', '^------------------!'],
])('readAhead %s', (_, source, expected, subscription) =>
  marbles(({ cold, expectObservable }) =>
    expectObservable(batches(cold(source)).pipe(readAhead(), givenTo(10)), subscription).toBe(expected),
  ),
);

describe('miniBatch', () => {
  const joined = { x: 'abc', y: 'de' };

  test.each([
    ['joins batches until they are long enough, and gives up the rest at the end', 'abcde|', '--x--(y|)'],
    ['gives up its rows before an error', 'abcde#', '--x--(y#)'],
    ['gives up its rows before an empty batch', 'de0', '--(y0)'],
    ['does not join rows that are not consecutive', 'deabc', '--y-x'],
  ])('%s', (_, source, expected) =>
    marbles(({ cold, expectObservable }) =>
      expectObservable(
        batches(cold(source)).pipe(
          miniBatch(() => 3),
          cells(),
        ),
      ).toBe(expected, { ...joined, 0: '0' }),
    ),
  );

  test('never delays a live source', () =>
    marbles(({ cold, expectObservable }) =>
      expectObservable(
        batches(cold('abc'), { source: {} }).pipe(
          miniBatch(() => 3),
          cells(),
        ),
      ).toBe('abc'),
    ));
});

describe('checkpoints', () => {
  /** The monitors were saved at offset 0, and the events before offset 2 are out. */
  const restored = (interval: number) => ({
    checkpointer: {
      restored: { offset: 0, version: 2, progress: { delivered: 2 } },
      lastSave: { offset: 0, at: 0 },
      options: { interval },
    },
  });

  test('rows before the delivered offset are repeats', () =>
    marbles(({ cold, expectObservable }) => {
      const repeats = batches(cold('abcd'), restored(0)).pipe(
        trackOffsets(),
        map(({ isRepeat }) => isRepeat),
      );
      expectObservable(repeats).toBe('ttff', { t: true, f: false });
    }));

  test('a batch that straddles the delivered offset is cut there', () =>
    marbles(({ cold, expectObservable }) => {
      const cut = batches(cold('abc'), { ...FILE, ...restored(0) }).pipe(
        miniBatch(() => 3),
        trackOffsets(),
        cells(),
      );
      expectObservable(cut).toBe('--(xc)', { x: 'ab', c: 'c' });
    }));

  test.each([
    ['when due, but not while the last save is under way', 0, 'tff(t|)'],
    ['at the end', Infinity, 'fff(t|)'],
  ])('the monitors are saved %s', (_, interval, expected) =>
    marbles(({ cold, expectObservable }) => {
      const saves = batches(cold('abc|'), restored(interval)).pipe(
        endPartitions(() => true),
        trackOffsets(),
        scheduleCheckpoints(),
        filter(({ end }) => end !== 'last'),
        map(({ savesMonitors = false }) => savesMonitors),
      );
      expectObservable(saves).toBe(expected, { t: true, f: false });
    }),
  );

  test.each([
    ['a stream that ends is saved, and then finished', {}, 'r---s---l---|'],
    ['one that a later run will go on with is only saved', { keepsCheckpoints: true, follow: true }, 'r---s---|'],
  ])('%s', (_, source, expected) =>
    marbles(({ cold, expectObservable }) => {
      const ends = batches(cold('a|'), { source }).pipe(
        endPartitions(() => true),
        map((batch) => (timer(4).subscribe(batch.acknowledgement.hold()), batch.end)),
      );
      expectObservable(ends).toBe(expected, { r: undefined, s: 'save', l: 'last' });
    }),
  );
});
