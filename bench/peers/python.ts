import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Columns } from '../../src/numerics/columns.js';
import { inProject } from '../project.js';

/** Something to tell the user, for which a stack trace is no help. */
export class BenchError extends Error {}

export type Requirements = 'requirements.txt' | 'requirements-particles.txt';

/** A Python file of this folder, and the pins that it runs under. */
export interface Job {
  readonly script: string;
  readonly requirements: Requirements;
}

const beside = (name: string): string => inProject('bench/peers', name);

/** Whatever the command prints goes to standard error, so that standard output is all Markdown. */
function execute(command: string, parameters: string[], failure: string): void {
  const { status, signal } = spawnSync(command, parameters, { stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new BenchError(signal ? `${command} was ended by ${signal}` : failure);
}

/** The interpreter of an environment that has these pins. It is made on first use, and again when they change. */
function interpreter(requirements: Requirements): string {
  const { EVMON_PEERS_CACHE, XDG_CACHE_HOME, EVMON_PYTHON } = process.env;
  const cache = EVMON_PEERS_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'evidence-monitor', 'peers');
  const pins = beside(requirements);
  const folder = resolve(cache, createHash('sha256').update(readFileSync(pins)).digest('hex').slice(0, 12));
  const [python, marker] = [join(folder, 'bin', 'python'), join(folder, 'installed')];
  if (existsSync(marker) && existsSync(python)) return python;

  const base = EVMON_PYTHON || 'python3';
  execute(
    base,
    ['-c', 'import sys; sys.exit(sys.version_info[:2] not in [(3, 11), (3, 12)])'],
    `the peers need Python 3.11 or 3.12, and ${base} is missing or is another version; set EVMON_PYTHON to one`,
  );
  console.error(`Installing ${requirements} into ${folder}`);
  execute(base, ['-m', 'venv', '--clear', folder], `${base} could not make an environment in ${folder}`);
  execute(
    python,
    ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', '--requirement', pins],
    `pip could not install ${pins}`,
  );
  writeFileSync(marker, '');
  return python;
}

/** As installed, such as "Python 3.11.7, numpy 2.4.6". */
export function versionsOf(requirements: Requirements, packages: readonly string[]): string {
  const program = `import importlib.metadata as m, platform, sys
print("Python " + platform.python_version(), *(name + " " + m.version(name) for name in sys.argv[1:]), sep=", ")`;
  const python = interpreter(requirements);
  const { status, stdout } = spawnSync(python, ['-c', program, ...packages], { encoding: 'utf8' });
  if (status !== 0) throw new BenchError(`the environment of ${python} is damaged; delete it to have it made again`);
  return stdout.trim();
}

/** Hands a job its request and equally long columns through a temporary folder, and returns its reply. */
export function runJob<Reply>({ script, requirements }: Job, request: object, columns: Columns): Reply {
  const python = interpreter(requirements);
  const folder = mkdtempSync(join(tmpdir(), 'evmon-peers-'));
  // Ctrl-C then ends only the job, and this process lives to remove the folder.
  const ignoreSignal = (): void => {};
  process.on('SIGINT', ignoreSignal);
  try {
    writeFileSync(join(folder, 'request.json'), JSON.stringify({ ...request, columns: columns.length }));
    const bytes = columns.map((column) => new Uint8Array(column.buffer, column.byteOffset, column.byteLength));
    writeFileSync(join(folder, 'columns.bin'), Buffer.concat(bytes));
    execute(python, [beside(script), folder], `${script} failed`);
    return JSON.parse(readFileSync(join(folder, 'reply.json'), 'utf8')) as Reply;
  } finally {
    rmSync(folder, { recursive: true, force: true });
    process.off('SIGINT', ignoreSignal);
  }
}
