import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'evmon-packaging-'));
const checkout = join(scratch, 'checkout');

const PROGRAM = `
import { monitorEvidence, type MonitorEvent } from 'evidence-monitor';
import { deliver, fromFile, monitorBatches, toFile } from 'evidence-monitor/connectors';
import { from } from 'rxjs';

const records = Array.from({ length: 600 }, (_, row) => ({ level: ((Math.sin(row * row) * 1e4) % 1) + (row < 300 ? 0 : 5) }));
from(records)
  .pipe(monitorEvidence())
  .subscribe((event: MonitorEvent) => {
    if (event.type === 'alert' && event.kind === 'change') console.log(event.columns[0].name, event.startRow);
  });

fromFile('readings.csv', { state: 'state' })
  .pipe(monitorBatches({ key: 'host' }, { workers: 2 }), deliver(toFile('events.jsonl')))
  .subscribe((event) => event.type === 'summary' && console.log(event.key, event.rows));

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

const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];

/** Packs a checkout that has no node_modules, and installs the tarball in the project. */
function installTarball(project: string): void {
  const tarball = run(checkout, 'npm', ['pack', '--prefer-offline', '--pack-destination', scratch])
    .trim()
    .split('\n')
    .at(-1)!;
  writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
  run(project, 'npm', [...INSTALL, join(scratch, tarball)]);
}

function installGlobally(prefix: string): void {
  run(prefix, 'npm', [...INSTALL, '--global', '--prefix', prefix, `git+${pathToFileURL(checkout)}`]);
}

test('packing without the development dependencies says what to run', () => {
  const clone = join(scratch, 'production');
  run(scratch, 'git', ['clone', checkout, clone]);
  mkdirSync(join(clone, 'node_modules'));
  expect(() => run(clone, 'npm', ['pack'])).toThrow('Run `npm ci --include=dev` first.');
});

describe.each([
  { source: 'tarball', install: installTarball, bin: 'node_modules/.bin', modules: 'node_modules' },
  { source: 'git', install: installGlobally, bin: 'bin', modules: 'lib/node_modules' },
])('installed from $source into $modules', ({ source, install, bin, modules }) => {
  const project = join(scratch, source);
  const evmon = join(project, bin, 'evmon');
  const installed = join(project, modules, 'evidence-monitor');

  beforeAll(() => {
    mkdirSync(project);
    install(project);
  });

  test('every dependency is there', () => {
    run(project, 'npm', ['ls', '--all', '--prefix', project, `--global=${source === 'git'}`]);
  });

  test('the command finds a change', () => {
    const data = run(project, evmon, ['simulate', 'latency', '--rows', '2000']);
    writeFileSync(join(project, 'evmon.yaml'), run(project, evmon, ['init', '-'], data));
    expect(run(project, evmon, ['replay', '-', '--config', 'evmon.yaml'], data)).toContain('latency rose');
  });

  test('worker threads run a model that imports the package', () => {
    const config = join(installed, 'scenarios/custom/weibull.yaml');
    const data = `host,wait\n${Array.from({ length: 8 }, (_, row) => `h${row % 2},${1.5 + Math.sin(row)}\n`).join('')}`;
    const replay = (workers: string) =>
      run(project, evmon, ['replay', '-', '--json', '--key', 'host', '--config', config, '--workers', workers], data);
    expect(replay('2')).toBe(replay('1'));
  });

  // A global package cannot be imported.
  if (source === 'git') return;

  test('a typed program compiles, and finds a change', () => {
    writeFileSync(join(project, 'program.ts'), PROGRAM);
    writeFileSync(join(project, 'readings.csv'), 'host,level\na,1.5\nb,2.5\na,1.25\n');
    const compiler = join(root, 'node_modules/typescript/bin/tsc');
    run(project, process.execPath, [compiler, '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.ts']);
    expect(run(project, process.execPath, ['program.js'])).toBe('level 300\na 2\nb 1\n');
  });

  test('the library bundles for a browser', () => {
    const stdin = { contents: "export * from 'evidence-monitor';", resolveDir: project };
    expect(buildSync({ stdin, bundle: true, platform: 'browser', format: 'esm', write: false }).errors).toEqual([]);
  });
});
