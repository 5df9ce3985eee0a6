import { Readable, Writable } from 'node:stream';
import { onTestFinished } from 'vitest';
import type { Host } from '../../src/cli/host.js';
import { run } from '../../src/cli/program.js';
import type { MonitorEvent } from '../../src/monitor/events.js';
import { temporaryFolder } from '../connectors/folder.js';
import { asLines, linesOf } from './readings.js';

/** Runs the command in this process. */
export function evmon(args: string[], input = '', overrides: Partial<Host> = {}) {
  return runInto({ stdout: '', stderr: '' }, args, input, overrides);
}

/** Starts a command that runs until it is interrupted. */
export function watching(args: string[], overrides: Partial<Host> = {}) {
  const written = { stdout: '', stderr: '' };
  const controller = new AbortController();
  const ended = runInto(written, args, '', { interruption: () => controller.signal, ...overrides });
  const stop = () => (controller.abort(), ended);
  onTestFinished(async () => void (await stop()));
  return { written, stop };
}

async function runInto(
  written: { stdout: string; stderr: string },
  args: string[],
  input: string,
  overrides: Partial<Host>,
) {
  const collect = (name: keyof typeof written) =>
    new Writable({
      write(chunk, _, done) {
        written[name] += chunk;
        done();
      },
    });
  const code = await run(args, {
    stdin: Readable.from([Buffer.from(input)]),
    stdout: collect('stdout'),
    stderr: collect('stderr'),
    env: {},
    workerEntry: new URL('../../dist/src/cli/worker.js', import.meta.url),
    interruption: () => new AbortController().signal,
    ...overrides,
  });
  return { code, ...written };
}

/** The events of one run that is still live at the end, and so has not learned its last rows or summed up. */
export async function uninterrupted(flags: string[], records: readonly unknown[]) {
  const args = ['watch', '-', ...flags, '--json', '--state', temporaryFolder()('state')];
  return linesOf((await evmon(args, asLines(records))).stdout);
}

export async function simulated(scenario: string, rows: number, ...flags: string[]) {
  return (await evmon(['simulate', scenario, '--rows', String(rows), ...flags])).stdout;
}

export function eventsOf(text: string): MonitorEvent[] {
  return text.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
}

export function changesOf(text: string) {
  return eventsOf(text).filter((event) => event.type === 'alert' && event.kind === 'change');
}
