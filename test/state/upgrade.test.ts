// The checkpoint operators around scripted monitors, so that each alert comes at a chosen row.
import { setImmediate } from 'node:timers/promises';
import { concatMap, identity, lastValueFrom, map, pipe, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { encodeCheckpoint } from '../../connectors/state/checkpoint.js';
import { resume as resumePartition } from '../../connectors/resume.js';
import { fromAcknowledged } from '../../src/pipeline/acknowledgement.js';
import { awaitEach } from '../../src/pipeline/await-each.js';
import { scheduleCheckpoints, trackOffsets } from '../../src/pipeline/checkpoints.js';
import { decode } from '../../src/pipeline/decode.js';
import { deliver } from '../../src/pipeline/deliver.js';
import { dropRepeats } from '../../src/pipeline/drop-repeats.js';
import { readAhead } from '../../src/pipeline/read-ahead.js';

/** Two keys take turns. The monitors were saved at 100 rows of each, and the events of 200 rows of each are out. */
const [SAVED, DELIVERED, END] = [200, 400, 500];

const change = (key: string, startRow: number, row: number) => ({ type: 'alert', kind: 'change', key, startRow, row });
const outlier = (key: string, startRow: number, endRow: number, row: number) => ({
  ...change(key, startRow, row),
  kind: 'outlier',
  endRow,
});

const KNOWN_TO_BE_SENT = [change('b', 150, 199)];
const SCRIPT: [isToBeSent: boolean, alert: { key: string; row: number }][] = [
  [false, change('a', 110, 114)],
  [false, change('a', 180, 184)],
  [true, change('b', 181, 185)],
  [false, outlier('a', 193, 194, 197)],
  [true, outlier('b', 194, 195, 198)],
  [false, { ...change('a', 183, 199), kind: 'data-quality' }],
  [true, change('a', 198, 202)],
  [false, change('b', 147, 230)],
  [true, change('a', 147, 231)],
  [true, change('b', 230, 236)],
];
const EXPECTED = SCRIPT.filter(([isToBeSent]) => isToBeSent).map(([, alert]) => alert);

function runScript(batch) {
  const [from, to] = [batch.offset - batch.table.length, batch.offset];
  const events = SCRIPT.map(([, alert]) => alert).filter(({ key, row }) => {
    const at = 2 * row + 'ab'.indexOf(key);
    return at >= from && at < to;
  });
  const groups = [...'ab'].map((key, turn) => {
    const [firstRow, end] = [from, to].map((offset) => Math.ceil((offset - turn) / 2));
    return { key, firstRow, positions: { length: end - firstRow } };
  });
  const snapshot = batch.savesMonitors ? { version: 2, options: to, streams: [] } : undefined;
  return { ...batch, plan: { groups }, events, snapshot };
}

async function storeAfterCrash(version: number) {
  const undelivered = version === 1 ? { 'webhook 1': KNOWN_TO_BE_SENT } : {};
  const progress = { serial: 1, identity: 'a file', delivered: DELIVERED, silent: [], unwritten: {}, undelivered };
  const state = { offset: SAVED, snapshot: { version, options: SAVED, streams: [] } };
  const slots = { state: await encodeCheckpoint({ progress, state }) };
  return { load: async () => slots, save: async (slot, bytes) => void (slots[slot] = bytes) };
}

describe.each([false, true])('with monitors in other threads: %s', (areElsewhere) => {
  /** Resumes, reads up to `end` in batches, and returns the alerts sent. It ends as in a crash, unless it `isStopped`. */
  async function resume(store, end: number, size: number, isStopped = false) {
    async function* batches() {
      const given = { index: 0, name: 'a file', source: { context: { log: { info() {}, warn() {} } } } };
      const partition = yield* resumePartition(given, store, { identity: 'a file', interval: Infinity });
      for (let first = partition.checkpointer.restored.offset; first < end; first += size) {
        const length = Math.min(size, end - first);
        const position = { offsetOf: (row) => first + row, next: first + length };
        yield { partition, position, table: { names: [], columns: [], length } };
      }
      if (isStopped) yield { partition, end: 'save' };
    }
    const later = pipe(
      readAhead(),
      awaitEach((batch) => setImmediate(batch)),
    );
    const sent = fromAcknowledged(batches()).pipe(
      decode({}),
      trackOffsets(),
      scheduleCheckpoints(),
      map(runScript),
      areElsewhere ? later : identity,
      dropRepeats(),
      deliver(),
      concatMap(({ events }) => events),
      toArray(),
    );
    return lastValueFrom(sent);
  }

  test.each([1, 7, 200, 1000])('what version 1 cannot have sent is sent, in batches of %d', async (size) => {
    expect(await resume(await storeAfterCrash(1), END, size)).toEqual(EXPECTED);
  });

  test.each([300, 380, 399, 400, 401, 410, 465])('a second stop at offset %d changes nothing', async (offset) => {
    for (const isStopped of [false, true]) {
      const store = await storeAfterCrash(1);
      const first = await resume(store, offset, 7, isStopped);
      expect([...first, ...(await resume(store, END, 7))]).toEqual(EXPECTED);
    }
  });

  test('after a crash of this release, nothing before the delivered offset is sent', async () => {
    const later = SCRIPT.map(([, alert]) => alert).filter(({ row }) => row >= DELIVERED / 2);
    expect(await resume(await storeAfterCrash(2), END, 7)).toEqual(later);
  });
});
