import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../connectors/folder.js';
import { simulated } from './evmon.js';

// The built command, which is what a user runs, and which starts in a fraction of the time that its sources take.
const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

function start(...args: string[]) {
  const child = spawn(process.execPath, [main, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const written = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (written[name] += chunk));
  const until = async (name: keyof typeof written, text: string) => {
    while (!written[name].includes(text)) await once(child[name], 'data');
  };
  return { child, until, ended: once(child, 'close').then(([code]) => ({ code, ...written })) };
}

test.skipIf(process.platform === 'win32')('watch alerts as a file grows, and Ctrl-C prints the summary', async () => {
  const text = await simulated('latency', 800);
  const file = temporaryFolder()('live.csv', text.slice(0, 5000));
  const { child, until, ended } = start('watch', file);
  await until('stderr', 'Monitoring');
  appendFileSync(file, text.slice(5000));
  await until('stdout', 'latency rose');
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 0, stdout: expect.stringContaining('800 rows, 1 change') });
});

test.skipIf(process.platform === 'win32')('SIGTERM ends a wait on standard input', async () => {
  const { child, until, ended } = start('watch', '-');
  child.stdin.write(await simulated('steady', 50));
  await until('stderr', 'Monitoring');
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 0, stdout: expect.stringContaining('50 rows, no change') });
});

test.skipIf(process.platform === 'win32')('SIGTERM saves a checkpoint, and frees the folder', async () => {
  const state = temporaryFolder()('state');
  const { child, until, ended } = start('watch', '-', '--state', state);
  child.stdin.write(await simulated('steady', 50));
  await until('stderr', 'Monitoring');
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('saved a checkpoint') });
  expect(readdirSync(state).filter((name) => !name.startsWith('0.'))).toEqual([]);
});

test('a closed pipe ends the process quietly', async () => {
  const { child, until, ended } = start('simulate', 'steady', '--rows', '1e12');
  await until('stdout', 'value');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});
