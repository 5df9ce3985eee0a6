import type { Lane } from '../../../connectors/feeds/feed.js';
import { openFeed } from '../../../connectors/feeds/index.js';
import { jsonLine } from '../../../connectors/sinks/json-lines.js';
import { fileOutput, type Output } from '../../../connectors/sinks/output.js';
import { messagesFromTable, recordingHeader } from '../../../connectors/sources/recording.js';
import { contextFor, feedOptionsFor } from '../context.js';
import { plural } from '../display/format.js';
import { StatusLine } from '../display/status-line.js';
import type { Flags } from '../flags.js';
import type { Host } from '../host.js';
import { createLog } from '../log.js';
import { resolveSettings } from '../settings.js';

/** Saves a stream as it was read, unreadable rows included. It joins no group, and so disturbs no monitor. */
export async function record(source: string, file: string, { follow, ...flags }: Flags, host: Host): Promise<void> {
  const settings = await resolveSettings(flags);
  const status = new StatusLine(host);
  const log = createLog(status, false);
  const context = contextFor(settings, host, log, host.interruption());
  const feed = await openFeed(source, feedOptionsFor(settings, follow !== false, context, host));
  let rows = 0;
  let output: Output | undefined;
  try {
    output = await fileOutput(file, 'refuse');
    await output.write(recordingHeader(feed.partitions));
    const lane = recordingLane(output, (count) => (rows += count));
    status.start(() => ({ label: 'Recording', rows, share: feed.progress() }));
    await feed.run(() => Promise.resolve(lane));
    await lane.flush();
  } finally {
    status.stop();
    await feed.close();
    await output?.close();
  }
  log.info(`Recorded ${plural(rows, 'row')} in ${file}.`);
}

/** It keeps nothing about a partition, so all can share one. */
function recordingLane(output: Output, count: (rows: number) => void): Lane {
  const lines: string[] = [];
  return {
    startAt: () => Promise.resolve(),
    push({ table, offsetOf, messages = messagesFromTable(table, offsetOf) }) {
      for (const message of messages) lines.push(`${jsonLine(message)}\n`);
      count(table.length);
    },
    flush: () => output.write(lines.splice(0).join('')),
    abandon() {},
  };
}
