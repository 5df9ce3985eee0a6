import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'evmon-packaging-'));
const checkout = join(scratch, 'checkout');

const PROGRAM = `
import { monitorEvidence, type MonitorEvent } from 'evidence-monitor';
import { from } from 'rxjs';

const records = Array.from({ length: 600 }, (_, row) => ({ level: ((Math.sin(row * row) * 1e4) % 1) + (row < 300 ? 0 : 5) }));
from(records)
  .pipe(monitorEvidence())
  .subscribe((event: MonitorEvent) => {
    if (event.type === 'alert' && event.kind === 'change') console.log(event.columns[0].name, event.startRow);
  });

// @ts-expect-error The options are typed, so this must not compile.
export const mistyped = () => monitorEvidence({ batchSize: 'large' });
`;

function run(cwd: string, command: string, args: string[], input?: string): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, input, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`, { cause: error });
  return stdout;
}

// A repository of the working tree, so that uncommitted changes are tested and an old build is not.
beforeAll(() => {
  const files = run(root, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(checkout, file));
  run(checkout, 'git', ['init']);
  run(checkout, 'git', ['add', '.']);
  run(checkout, 'git', [
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '--no-gpg-sign',
    '-m',
    'Test',
  ]);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function pack(): string {
  symlinkSync(join(root, 'node_modules'), join(checkout, 'node_modules'));
  run(checkout, 'npm', ['pack', '--pack-destination', scratch]);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz'))!,
  );
}

describe.each([
  ['tarball', pack],
  ['git', () => `git+${pathToFileURL(checkout)}`],
])('installed from %s', (name, locate) => {
  const project = join(scratch, name);

  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
    run(project, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', locate()]);
  });

  test('the command finds a change', () => {
    const evmon = join(project, 'node_modules/.bin/evmon');
    const data = run(project, evmon, ['simulate', 'latency', '--rows', '2000']);
    writeFileSync(join(project, 'evmon.yaml'), run(project, evmon, ['init', '-'], data));
    expect(run(project, evmon, ['replay', '-', '--config', 'evmon.yaml'], data)).toContain('latency rose');
  });

  test('worker threads run a model that imports the package', () => {
    const evmon = join(project, 'node_modules/.bin/evmon');
    const config = join(project, 'node_modules/evidence-monitor/scenarios/custom/weibull.yaml');
    const data = `host,wait\n${Array.from({ length: 8 }, (_, row) => `h${row % 2},${1.5 + Math.sin(row)}\n`).join('')}`;
    const replay = (workers: string) =>
      run(project, evmon, ['replay', '-', '--json', '--key', 'host', '--config', config, '--workers', workers], data);
    expect(replay('2')).toBe(replay('1'));
  });

  test('a typed program compiles, and finds a change', () => {
    writeFileSync(join(project, 'program.ts'), PROGRAM);
    const compiler = join(root, 'node_modules/typescript/bin/tsc');
    run(project, process.execPath, [compiler, '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.ts']);
    expect(run(project, process.execPath, ['program.js'])).toBe('level 300\n');
  });
});
