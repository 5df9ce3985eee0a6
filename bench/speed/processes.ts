import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { Random } from '../../src/numerics/random.js';
import { COMMAND, REPORT_USAGE } from '../command.js';
import { inProject } from '../project.js';
import { count, markdownRow, markdownTable } from '../report.js';
import { medianRun, REPEATS, rounded, type Time } from '../timing.js';

const PARSE_ONLY = inProject('bench/speed/parse-only.js');

interface Run {
  readonly time: Time;
  readonly secondsToOutput: number;
  readonly megabytes: number;
  /** Of standard output. */
  readonly digest: string;
}

async function runNode(args: readonly string[]): Promise<Run> {
  const started = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT_USAGE, ...args], {
    stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
  });
  const ending = Promise.all([json(child.stdio[3] as Readable), once(child, 'close')]);
  const hash = createHash('sha256');
  let secondsToOutput = 0;
  for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
    secondsToOutput ||= (performance.now() - started) / 1000;
    hash.update(chunk);
  }
  const { userCPUTime, systemCPUTime, maxRSS } = (await ending)[0] as NodeJS.ResourceUsage;
  if (child.exitCode !== 0) throw new Error(`node ${args.join(' ')} exited with ${child.exitCode}.`);
  const time = { wall: (performance.now() - started) / 1000, processor: (userCPUTime + systemCPUTime) / 1e6 };
  return { time, secondsToOutput, megabytes: maxRSS / 1024, digest: hash.digest('hex') };
}

/** Takes the commands in turn, several times over, so that a change in the machine's load falls on all of them. */
async function runInTurn(commands: readonly string[][], repeats = REPEATS): Promise<Run[][]> {
  const runs = commands.map((): Run[] => []);
  for (let round = 0; round < repeats; round++) {
    for (const [index, args] of commands.entries()) runs[index].push(await runNode(args));
  }
  return runs;
}

function replay(file: string, ...flags: string[]): string[] {
  return [COMMAND, 'replay', file, '--json', ...flags];
}

/** Normal values to four decimals. Any keys take turns, row by row. */
function writeCsv(folder: string, rows: number, width: number, keys = 0): string {
  const path = join(folder, `${rows}-${width}-${keys}.csv`);
  const random = new Random(1);
  const names = Array.from({ length: width }, (_, index) => `x${index}`);
  writeFileSync(path, `${keys > 0 ? 'key,' : ''}${names.join()}\n`);
  for (let row = 0, lines = ''; row < rows; row++) {
    lines += `${keys > 0 ? `k${row % keys},` : ''}${names.map(() => random.normal().toFixed(4)).join()}\n`;
    if (lines.length < 1 << 20 && row < rows - 1) continue;
    appendFileSync(path, lines);
    lines = '';
  }
  return path;
}

export async function measureReplay(folder: string, rows: number): Promise<void> {
  console.log(
    markdownTable([`Columns, ${count(rows)} rows`, 'Replay: s', 'Parsing alone: s', 'Ratio', 'Rows a second'], []),
  );
  for (const width of [1, 8]) {
    const file = writeCsv(folder, rows, width);
    const runs = await runInTurn([replay(file), [PARSE_ONLY, file]]);
    const [ours, floor] = runs.map((each) => medianRun(each).time.processor);
    console.log(markdownRow([width, ...[ours, floor, ours / floor, rows / ours].map(rounded)]));
  }
}

export async function measureWorkers(folder: string, keys: number, rows: number): Promise<void> {
  const file = writeCsv(folder, rows * keys, 1, keys);
  const runs = await runInTurn(['1', '2'].map((workers) => replay(file, '--key', 'key', '--workers', workers)));
  const [one, two] = runs.map((each) => medianRun(each, 'wall').time);
  const identical = new Set(runs.flat().map(({ digest }) => digest)).size === 1;
  console.log(
    `${count(keys)} keys of ${count(rows)} rows, by the clock: ${rounded(one.wall)} s with 1 worker and ${rounded(two.wall)} s with 2,`,
    `which is ${rounded(one.wall / two.wall)} ×. With 1, the engine's own threads bring the processor time to`,
    `${rounded(one.processor)} s, which is ${rounded(one.processor / two.wall)} ×. The events are ${identical ? 'identical' : 'DIFFERENT'}.`,
  );
}

export async function measureKeys(folder: string, keys: number): Promise<void> {
  const { megabytes, time } = await runNode(replay(writeCsv(folder, 1000 * keys, 1, keys), '--key', 'key'));
  console.log(
    `${count(keys)} keys of 1,000 rows: ${rounded(megabytes)} MB at the peak, in ${rounded(time.processor)} s.`,
  );
}

export async function measureStartUp(folder: string): Promise<void> {
  const runs = await runInTurn([replay(writeCsv(folder, 1000, 1)), ['--eval', 'console.log()']], 11);
  const [ours, bare] = runs.map((each) => each.map((run) => run.secondsToOutput).sort((a, b) => a - b)[5]);
  console.log(
    `First event after ${rounded(ours)} s, against ${rounded(bare)} s for bare Node: ${rounded(ours - bare)} s more.`,
  );
}
