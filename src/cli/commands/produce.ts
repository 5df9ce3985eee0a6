import { openJournal } from '../../../connectors/sinks/index.js';
import type { ScenarioRecord } from '../../../scenarios/index.js';
import { unknownKey } from '../../monitor/keys.js';
import { contextFor } from '../context.js';
import { plural } from '../../records/format.js';
import { StatusLine } from '../display/status-line.js';
import type { Host } from '../host.js';
import { createLog } from '../log.js';
import { resolveSettings } from '../settings.js';

/** Writes records to a topic as JSON. Without `key` they all have the same one, so that they stay in order. */
export async function produce(
  blocks: AsyncIterable<readonly ScenarioRecord[]>,
  destination: string,
  { key, config }: { readonly key?: string; readonly config?: string },
  host: Host,
): Promise<void> {
  const log = createLog(new StatusLine(host), false);
  const context = contextFor(await resolveSettings({ config }), host, log);
  const journal = await openJournal(destination, false, context);
  let rows = 0;
  try {
    for await (const block of blocks) {
      if (context.signal.aborted) break;
      if (key !== undefined && !Object.hasOwn(block[0], key)) throw unknownKey(key, Object.keys(block[0]));
      await journal.append(
        block.map((record) => ({ key: key === undefined ? '' : String(record[key]), text: JSON.stringify(record) })),
      );
      rows += block.length;
    }
  } finally {
    await journal.close();
  }
  log.info(`Wrote ${plural(rows, 'message')}.`);
}
