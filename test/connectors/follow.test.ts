import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { openTables } from '../../connectors/sources/index.js';
import { temporaryFolder } from './folder.js';
import { rowsOf } from './read.js';

/** Follows a file whose first 40 rows have been read. */
async function follow(tail = '') {
  const path = temporaryFolder()('live.csv', `a,b\n${'1,2\n'.repeat(40)}${tail}`);
  const controller = new AbortController();
  const remarks: string[] = [];
  const source = await openTables(path, {
    follow: true,
    signal: controller.signal,
    standardInput: () => Readable.from([]),
    remark: (message) => remarks.push(message.replace(path, 'FILE')),
  });
  const tables = source.tables[Symbol.asyncIterator]();
  onTestFinished(async () => void (await tables.return?.()));
  const next = async () => {
    const { done, value } = await tables.next();
    return done ? undefined : rowsOf(value);
  };
  expect(await next()).toHaveLength(40);
  return { path, next, remarks, controller };
}

test('waits for the rest of a half-written line', async () => {
  const { path, next } = await follow('3,4');
  const pending = next();
  appendFileSync(path, '5\n');
  expect(await pending).toEqual([{ a: '3', b: '45' }]);
});

test('finishes a rotated file, then reads its successor by its own header', async () => {
  const { path, next, remarks } = await follow();
  renameSync(path, `${path}.1`);
  writeFileSync(path, 'b,a\n5,6\n');
  appendFileSync(`${path}.1`, '3,4\n');
  expect(await next()).toEqual([{ a: '3', b: '4' }]);
  expect(await next()).toEqual([{ a: '6', b: '5' }]);
  expect(remarks).toEqual(['FILE was replaced; reading it from the start.']);
});

test('starts again after truncation, and drops the line that it cut', async () => {
  const { path, next, remarks } = await follow('3,');
  writeFileSync(path, '5,6\n');
  expect(await next()).toEqual([{ a: '5', b: '6' }]);
  expect(remarks).toEqual([
    'FILE:42: the line was never finished, and is left out.',
    'FILE was truncated; reading it from the start.',
  ]);
});

test('notices truncation even when the file has outgrown its old size', async () => {
  const { path, next } = await follow();
  writeFileSync(path, `a,b\n${'7,8\n'.repeat(100)}`);
  expect(await next()).toHaveLength(100);
});

test('ends when aborted, without the half-written line', async () => {
  const { next, controller } = await follow('3,4');
  const pending = next();
  controller.abort();
  expect(await pending).toBeUndefined();
});
