import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../connectors/folder.js';
import { evmon, simulated } from './evmon.js';

test('simulate lists its scenarios, and suggests one', async () => {
  expect((await evmon(['simulate'])).stdout).toMatch(/^mean-shift +10,000 +5,000 /m);
  expect(await evmon(['simulate', 'latncy'])).toMatchObject({ code: 2, stderr: expect.stringContaining('"latency"') });
});

test("simulate writes one header, and follows the file's name", async () => {
  const lines = (await simulated('steady', 4500)).trimEnd().split('\n');
  const file = temporaryFolder()('a.jsonl');
  await simulated('steady', 4500, '--out', file);
  expect(readFileSync(file, 'utf8')).toBe(
    lines
      .slice(1)
      .map((value) => `{"value":${value}}\n`)
      .join(''),
  );
  expect(lines).toHaveLength(4501);
});

test('models lists types with their options', async () => {
  expect((await evmon(['models'])).stdout).toMatch(
    /^gaussian-mixture \(engine: sgais\)\n.*\n( {4}.*\n)* {4}components /m,
  );
});

test('the manual has every flag', async () => {
  const manual = readFileSync(new URL('../../docs/command.md', import.meta.url), 'utf8');
  for (const command of ['replay', 'watch', 'simulate', 'init']) {
    const { code, stdout } = await evmon([command, '--help']);
    expect(code).toBe(0);
    for (const flag of stdout.match(/(?<=^ {2})--[\w-]+/gm)!) expect(manual).toContain(`\`${flag}`);
  }
});

test('no command is bad usage, and --version is not', async () => {
  expect((await evmon([])).code).toBe(2);
  expect(await evmon(['--version'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+/) });
});
