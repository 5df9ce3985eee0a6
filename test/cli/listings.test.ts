import { readdirSync, readFileSync } from 'node:fs';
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

test('the manual has every flag of every command', async () => {
  const docs = new URL('../../docs/', import.meta.url);
  const pages = readdirSync(docs).filter((name) => name.endsWith('.md'));
  const flagsIn = (...names) => names.flatMap((name) => readFileSync(new URL(name, docs), 'utf8').match(/--[\w-]+/g));
  const commands = (await evmon(['--help'])).stdout.split('Commands:')[1].match(/(?<=^ {2})(?!help|evmon)\w+/gm)!;
  expect(commands).toEqual(expect.arrayContaining(['replay', 'compare', 'record']));
  for (const command of commands) {
    const { code, stdout } = await evmon([command, '--help']);
    expect(code).toBe(0);
    const isBasic = ['replay', 'watch', 'simulate', 'init'].includes(command);
    const documented = isBasic ? flagsIn('command.md') : flagsIn(...pages);
    const flags = stdout.match(/(?<=^ {2})--[\w-]+/gm) ?? [];
    if (isBasic) expect(flags).not.toEqual([]);
    expect(
      flags.filter((flag) => !documented.includes(flag)),
      command,
    ).toEqual([]);
  }
});

test('no command is bad usage, and --version is not', async () => {
  expect((await evmon([])).code).toBe(2);
  expect(await evmon(['--version'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+/) });
});
