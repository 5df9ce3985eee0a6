import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Backlog } from '../../connectors/feeds/backlog.js';
import { gather } from '../../connectors/feeds/gather.js';
import type { Table } from '../../src/records/table.js';

test('a backlog holds up the source while too many pieces are under way, and keeps their order', async () => {
  const backlog = new Backlog();
  const answers: (() => void)[] = [];
  const heard: (number | string)[] = [];
  while (!backlog.isFull) {
    const piece = answers.length;
    const answer = new Promise<void>((resolve) => answers.push(resolve));
    backlog.addPiece(1e6, () => answer.then(() => void heard.push(piece)));
  }
  const room = backlog.room().then(() => heard.push('room'));
  for (const answer of answers.slice(1)) answer();
  await setImmediate();
  expect(heard).toEqual([]);
  answers[0]();
  await Promise.all([room, backlog.drain()]);
  expect(heard.filter((item) => item !== 'room')).toEqual([0, 1]);
});

test('after a failure a backlog does nothing more', async () => {
  const backlog = new Backlog();
  let hasGoneOn = false;
  backlog.addPiece(1, () => Promise.reject(new Error('lost')));
  backlog.add(() => void (hasGoneOn = true));
  await expect(backlog.drain()).rejects.toThrow('lost');
  await expect(backlog.room()).rejects.toThrow('lost');
  expect(hasGoneOn).toBe(false);
});

test('gathering joins the tables of one file, and gives up its rows before a fault', async () => {
  async function* tables(): AsyncGenerator<Table> {
    for (const [row, source] of [...'aaaab'].entries()) yield { names: ['x'], columns: [[row]], length: 1, source };
    throw new Error('damaged');
  }
  const seen: unknown[] = [];
  const read = async () => {
    for await (const { columns, source } of gather(tables(), () => 3)) seen.push([source, columns[0]]);
  };
  await expect(read()).rejects.toThrow('damaged');
  expect(seen).toEqual([
    ['a', [0, 1, 2]],
    ['a', [3]],
    ['b', [4]],
  ]);
});
