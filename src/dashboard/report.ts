import { existsSync } from 'node:fs';
import { appendFile, realpath, rm, writeFile } from 'node:fs/promises';
import { reasonOf } from '../../connectors/system-errors.js';
import { ConfigurationError } from '../errors.js';
import { embed } from './document.js';
import type { History } from './history/history.js';
import type { StreamHistory } from './history/stream-history.js';
import type { DashboardOptions } from './options.js';
import { detailsOf, extentOf, keyViewOf, streamViewOf, summaryOf } from './present.js';
import type { Report, StreamView } from './view.js';

/** With the page's own code, this keeps a report under 3 MB. */
const MOST_BYTES = 2_600_000;
const MOST_KEYS = 500;
const MOST_BINS = 16_384;
const FEWEST_BINS = 128;
/** One bin of one series takes at least about this much JSON. */
const BYTES_PER_CELL = 12;

/** Fails now rather than after hours of work. An earlier report stays as it is until the new one is ready. */
export async function checkWritable(path: string): Promise<void> {
  const existed = existsSync(path);
  try {
    await appendFile(path, '');
    if (!existed) await rm(await realpath(path));
  } catch (error) {
    throw new ConfigurationError(`report: cannot write ${path}: ${reasonOf(error)}.`);
  }
}

export async function writeReport(path: string, html: string): Promise<void> {
  await writeFile(path, html).catch((error: unknown) => {
    throw new Error(`Cannot write ${path}: ${reasonOf(error)}.`, { cause: error });
  });
}

/** The JSON of a report. Gives up detail until the data fits, and after that the keys that changed least recently. */
export function reportData(history: History, options: DashboardOptions): string {
  let streams = history.ranked().slice(0, MOST_KEYS);
  let bins = MOST_BINS;
  const cells = (): number =>
    streams.reduce((total, { rows, end }) => total + (rows?.whole.seriesCount ?? 0) * Math.min(bins, end), 0);
  while (bins > FEWEST_BINS && cells() * BYTES_PER_CELL > MOST_BYTES) bins /= 2;
  for (;;) {
    const report: Report = {
      summary: summaryOf(history, options),
      keys: streams.map(keyViewOf),
      streams: streams.map((stream) => reportedStream(stream, bins)),
    };
    const data = embed(report);
    const excess = Buffer.byteLength(data) / MOST_BYTES;
    if (excess <= 1 || (bins === 1 && streams.length === 1)) return data;
    if (bins > FEWEST_BINS || streams.length === 1) bins /= 2;
    else streams = streams.slice(0, Math.max(1, Math.floor((0.95 * streams.length) / excess)));
  }
}

function reportedStream(stream: StreamHistory, bins: number): StreamView {
  const range = extentOf(stream);
  const whole = stream.rows?.whole.excerpt(range, bins);
  const details = detailsOf(stream)
    .slice(0, Math.floor(bins / 128))
    .map((detail) =>
      detail.excerpt({ from: Math.max(detail.from, detail.to - 2048 * detail.width), to: detail.to }, bins),
    )
    .filter(({ width }) => whole && width < whole.width);
  const layers = whole ? [whole, ...details].map((buckets) => buckets.toLayer()) : [];
  return streamViewOf(stream, layers, range, Math.max(8, bins / 2));
}
