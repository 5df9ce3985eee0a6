import { lastValueFrom, tap } from 'rxjs';
import { openSource } from '../../../connectors/open-source.js';
import { fileOutput, type Output } from '../../../connectors/sinks/output.js';
import { recordedLines, recordingHeader } from '../../../connectors/sources/recording.js';
import { fromAcknowledged } from '../../pipeline/acknowledgement.js';
import { awaitEach } from '../../pipeline/await-each.js';
import { plural } from '../../records/format.js';
import { sourceOptionsFor } from '../context.js';
import { StatusLine } from '../display/status-line.js';
import type { Flags } from '../flags.js';
import type { Host } from '../host.js';
import { createLog } from '../log.js';
import { resolveSettings } from '../settings.js';

/** Saves a stream as it was read, unreadable rows included. It joins no group, and so disturbs no monitor. */
export async function record(input: string, file: string, { follow, ...flags }: Flags, host: Host): Promise<void> {
  const settings = { ...(await resolveSettings(flags)), group: undefined, state: undefined, speed: undefined };
  const status = new StatusLine(host);
  const log = createLog(status, false);
  const source = await openSource([input], sourceOptionsFor(settings, follow !== false, host, log));
  let rows = 0;
  let output: Output | undefined;
  try {
    const { write } = (output = await fileOutput(file, 'refuse'));
    await write(recordingHeader(source.partitions));
    const pipeline = fromAcknowledged(source.batches).pipe(
      tap(({ table, messages }) => (rows += (table ?? messages)?.length ?? 0)),
      awaitEach((batch) => write(recordedLines(batch))),
    );
    status.start(() => ({ label: 'Recording', rows, share: source.progress() }));
    await lastValueFrom(pipeline, { defaultValue: undefined });
  } finally {
    status.stop();
    await source.close();
    await output?.close();
  }
  log.info(`Recorded ${plural(rows, 'row')} in ${file}.`);
}
