// Replays every table of vega-datasets that has a time, with no flags, under a 256 MB heap.
// Usage: npm run build && npx tsx bench/datasets.ts [FILE...]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { MonitorEvent } from '../src/index.js';
import { COMMAND } from './command.js';
import { count, markdownRow, markdownTable } from './report.js';

const PACKAGE = new URL('../node_modules/vega-datasets/', import.meta.url);

/** Loaded into the command, to write its peak resident size so far, in kilobytes, on descriptor 3. */
const REPORT_PEAKS = `data:text/javascript,${encodeURIComponent(`
  import { writeSync } from 'node:fs';
  const report = () => writeSync(3, process.resourceUsage().maxRSS + ' ');
  setInterval(report, 1000).unref();
  process.on('exit', report);
`)}`;

/** JSON writes a number that is not finite as null, and these fields are never null otherwise. */
const NOT_FINITE = /"(logEvidence|conditionalLogEvidence|standardError|probability|logBayesFactor|mean)":null/;

interface Resource {
  readonly path: string;
  readonly schema?: { readonly fields: readonly { readonly name: string; readonly type: string }[] };
}

/** By the package's own description. Arrow is no format of ours, and its one table also comes as JSON. */
function tablesWithTime(): string[] {
  const { resources } = JSON.parse(readFileSync(new URL('datapackage.json', PACKAGE), 'utf8')) as {
    resources: Resource[];
  };
  return resources
    .filter(({ schema }) =>
      schema?.fields.some(({ name, type }) => type.startsWith('date') || /(year|time)$/i.test(name)),
    )
    .map(({ path }) => path)
    .filter((path) => !path.endsWith('.arrow'));
}

/** Prints the table's line, and returns whether the replay succeeded. */
async function replay(file: string): Promise<boolean> {
  const path = fileURLToPath(new URL(`data/${file}`, PACKAGE));
  const start = performance.now();
  const child = spawn(
    process.execPath,
    ['--max-old-space-size=256', '--import', REPORT_PEAKS, COMMAND, 'replay', path, '--json'],
    { stdio: ['ignore', 'pipe', 'pipe', 'pipe'] },
  );
  const [output, log, report] = child.stdio.slice(1) as Readable[];
  const ending = Promise.all([text(log), text(report), once(child, 'close')]);

  let failure: string | undefined;
  let last = '';
  for await (last of createInterface({ input: output })) failure ??= NOT_FINITE.exec(last)?.[0];
  const [messages, sizes] = await ending;
  const summary = (child.exitCode === 0 ? JSON.parse(last) : undefined) as MonitorEvent | undefined;
  if (summary?.type !== 'summary') failure = messages.trim().split('\n').at(-1) || `exit code ${child.exitCode}`;

  const totals =
    summary?.type === 'summary' ? [summary.rows, summary.skipped, summary.alerts].map(count) : ['', '', ''];
  const peaks = sizes
    .trim()
    .split(' ')
    .map((kilobytes) => Math.round(Number(kilobytes) / 1024));
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(
    markdownRow([file, ...totals, seconds, peaks[peaks.length >> 2], peaks[peaks.length - 1], failure ?? 'ok']),
  );
  return failure === undefined;
}

const files = process.argv.length > 2 ? process.argv.slice(2) : tablesWithTime();
console.log(
  markdownTable(['File', 'Rows', 'Skipped', 'Alerts', 'Seconds', 'Peak MB at a quarter', 'Peak MB', 'Result'], []),
);
let failures = 0;
for (const file of files) if (!(await replay(file))) failures++;
console.log(`\n${files.length - failures} of ${files.length} tables replayed.`);
process.exitCode = failures > 0 ? 1 : 0;
