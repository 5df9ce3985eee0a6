// Peak memory of the built command on a short and a long stream. Usage: npm run bench:memory [-- SHORT LONG]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { COMMAND, REPORT_USAGE } from './command.js';

interface Run {
  readonly megabytes: number;
  readonly bytesPerSecond: number;
}

/** Replays `rows` rows into a reader that takes at most `bytesPerSecond`. */
async function replay(rows: number, bytesPerSecond: number): Promise<Run> {
  const writer = spawn(process.execPath, [COMMAND, 'simulate', 'steady', '--rows', String(rows)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const monitor = spawn(process.execPath, ['--import', REPORT_USAGE, COMMAND, 'replay', '-', '--json'], {
    stdio: [writer.stdout, 'pipe', 'ignore', 'pipe'],
  });
  writer.stdout.destroy();
  const ending = Promise.all([json(monitor.stdio[3] as Readable), once(monitor, 'close')]);

  const start = performance.now();
  let bytes = 0;
  for await (const chunk of monitor.stdout as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    const early = start + (1000 * bytes) / bytesPerSecond - performance.now();
    if (early > 0) await setTimeout(early);
  }
  const { maxRSS } = (await ending)[0] as NodeJS.ResourceUsage;
  if (monitor.exitCode !== 0) throw new Error(`The command exited with ${monitor.exitCode}.`);
  return { megabytes: maxRSS / 1024, bytesPerSecond: (1000 * bytes) / (performance.now() - start) };
}

function report(reader: string, short: Run, long: Run): void {
  const sizes = [short, long].map(({ megabytes }) => `${megabytes.toFixed(0)} MB`).join(' → ');
  console.log(`${reader}: ${sizes}, ratio ${(long.megabytes / short.megabytes).toFixed(2)}`);
}

const [shortRows = 1e6, longRows = 1e7] = process.argv.slice(2).map(Number);
console.log(
  `Peak memory of evmon replay --json, ${shortRows.toLocaleString('en')} → ${longRows.toLocaleString('en')} rows`,
);

const [short, long] = [await replay(shortRows, Infinity), await replay(longRows, Infinity)];
report('fast reader', short, long);
// At half the command's own pace, half the output would pile up without back-pressure.
const slow = long.bytesPerSecond / 2;
report('slow reader', await replay(shortRows, slow), await replay(longRows, slow));
