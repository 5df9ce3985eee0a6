// The lane and its checkpoints around scripted monitors, so that each alert comes at a chosen row.
import { describe, expect, test } from 'vitest';
import { Backlog } from '../../connectors/feeds/backlog.js';
import { encodeCheckpoint } from '../../connectors/state/checkpoint.js';
import { Checkpointer } from '../../src/cli/pipeline/checkpointer.js';
import { MonitorLane } from '../../src/cli/pipeline/lane.js';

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

function scriptedMonitors(areElsewhere: boolean) {
  let offset = 0;
  return {
    areElsewhere,
    push({ length }) {
      const [from, to] = [offset, (offset += length)];
      const events = SCRIPT.map(([, alert]) => alert).filter(({ key, row }) => {
        const at = 2 * row + 'ab'.indexOf(key);
        return at >= from && at < to;
      });
      return {
        done: areElsewhere ? new Promise((resolve) => setImmediate(resolve)) : undefined,
        collect: () => events,
      };
    },
    rowsByKey: () => new Map(Object.entries({ a: Math.ceil(offset / 2), b: Math.floor(offset / 2) })),
    snapshot: async () => ({ version: 2, options: offset, streams: [] }),
    restore: async ({ options }) => void (offset = options),
    check() {},
  };
}

async function storeAfterCrash(version: number) {
  const undelivered = version === 1 ? { 'webhook 1': KNOWN_TO_BE_SENT } : {};
  const progress = { serial: 1, identity: 'a file', delivered: DELIVERED, silent: [], unwritten: {}, undelivered };
  const state = { offset: SAVED, snapshot: { version, options: SAVED, streams: [] } };
  const slots = { state: await encodeCheckpoint({ progress, state }) };
  return { load: async () => slots, save: async (slot, bytes) => void (slots[slot] = bytes) };
}

describe.each([false, true])('with monitors in other threads: %s', (areElsewhere) => {
  /** Resumes, reads up to `end` in pieces, and returns the alerts sent. It ends as in a crash, unless it `isStopped`. */
  async function resume(store, end: number, size: number, isStopped = false) {
    const sent = [];
    const partition = { index: 0, identity: 'a file', backlog: new Backlog() };
    const monitors = scriptedMonitors(areElsewhere);
    const checkpointer = new Checkpointer(store, partition, 3_600_000, () => {});
    await checkpointer.restore(monitors);
    const outputs = {
      send: (_, parcel, commit) => commit({ unwritten: {}, undelivered: {} }, []),
      show: async (events) => void sent.push(...events),
    };
    const lane = new MonitorLane({ partition, monitors, outputs, checkpointer, count() {} });
    for (let first = lane.resumption.offset; first < end; first += size) {
      const length = Math.min(size, end - first);
      lane.push({ table: { names: [], columns: [], length }, offsetOf: (row) => first + row, next: first + length });
      await lane.flush();
    }
    if (isStopped) await lane.checkpoint();
    await partition.backlog.drain();
    return sent;
  }

  test.each([1, 7, 200, 1000])('what version 1 cannot have sent is sent, in pieces of %d', async (size) => {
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
