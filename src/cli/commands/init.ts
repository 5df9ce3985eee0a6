import { stringify } from 'yaml';
import { fileOutput, streamOutput } from '../../../connectors/sinks/output.js';
import { openTables } from '../../../connectors/sources/index.js';
import type { TableSource } from '../../../connectors/sources/source.js';
import { InputError } from '../../errors.js';
import { Monitor } from '../../monitor/monitor.js';
import type { SetupNotice } from '../../monitor/notices.js';
import type { MonitorOptions } from '../../monitor/options.js';
import { selectMessageColumns } from '../../records/message-columns.js';
import { escapeControls, listSome, quote } from '../../records/text.js';
import { StatusLine } from '../display/status-line.js';
import type { Flags } from '../flags.js';
import type { Host } from '../host.js';
import { createLog } from '../log.js';
import { resolveSettings, type Settings } from '../settings.js';

/** Writes down what the monitor would choose for this data, so that the user can edit it. */
export async function init(file: string, flags: Flags, host: Host): Promise<void> {
  const settings = await resolveSettings(flags);
  const { out, decimal, dateOrder } = settings;
  const log = createLog(new StatusLine(host), false);
  const source = await openTables(file, {
    follow: false,
    signal: host.interruption(),
    notation: { decimal, dateOrder },
    standardInput: () => host.stdin,
    remark: (message) => log.warn(message),
  });
  const text = configurationFor(await readSetup(source, settings.monitor), settings, source.name);

  const output = out === undefined ? streamOutput(host.stdout, 'standard output') : await fileOutput(out, 'refuse');
  await output.write(text).finally(() => output.close());
  if (out !== undefined) log.info(`Wrote ${out}. Use it with --config.`);
}

/** Reads no further than the monitor needs to make its choices. */
async function readSetup(source: TableSource, options: MonitorOptions): Promise<SetupNotice> {
  const setups: SetupNotice[] = [];
  const monitor = new Monitor(options, { onNotice: (notice) => void (notice.type === 'setup' && setups.push(notice)) });
  for await (const table of source.tables) {
    monitor.pushTable(selectMessageColumns(table, options));
    if (setups.length > 0) return setups[0];
  }
  monitor.finish();
  if (setups.length === 0) throw new InputError(`${source.name} has no readable rows.`);
  return setups[0];
}

function configurationFor({ layout, target, specifications }: SetupNotice, settings: Settings, name: string): string {
  const leftOut = layout.leftOut.map((column) => `${quote(column.name)} (${column.reason})`);
  const sections = [
    [
      `# Settings for ${quote(name)}. Use them with: evmon replay FILE --config THIS_FILE`,
      '# A flag overrides the key of the same name.',
    ],
    [
      '# The columns to monitor.',
      ...(leftOut.length > 0 ? [`# Left out: ${listSome(leftOut)}.`] : []),
      `columns: ${inline(layout.columns.map((column) => column.name))}`,
    ],
    ['# The column that holds the time.', entry('time', layout.time?.name, 'timestamp')],
    ['# Run a separate monitor for each value of this column.', entry('key', settings.monitor.key, 'host')],
    ['# Model this column given the others.', entry('target', target, 'y')],
    ...(settings.decimal ? [['# The decimal mark.', entry('decimal', settings.decimal)]] : []),
    ...(settings.dateOrder ? [['# How to read 01/02/2024.', entry('dateOrder', settings.dateOrder)]] : []),
    ['# Rows per false alarm, on average. More is quieter, and a little slower to alert.', '# falseAlarmEvery: 100000'],
    ['# Pass over shifts below this many standard deviations.', '# minShift: 0.5'],
    ['# The length of a cycle in the data: rows, or a duration.', '# period: 1d'],
    ['# Alert on major changes, or on all.', '# changes: major'],
    ['# At a change, restart the models or let them continue.', '# onChange: restart'],
    [
      '# The competing models. "evmon models" lists the types and their options.',
      '# Without this key the monitor chooses them, and adds a seasonal one if it finds a cycle.',
      'models:',
      ...specifications.map((specification) => `  - ${inline(specification)}`),
    ],
  ];
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** A key with its value, or else commented out with an example. */
function entry(key: string, value: string | null | undefined, example = ''): string {
  return value === null || value === undefined ? `# ${key}: ${example}` : `${key}: ${inline(value)}`;
}

/** YAML on one line. Anything but a plain word is in double quotes, where escapes are valid. */
function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (typeof value === 'object' && value !== null) {
    const entries = Object.entries(value).filter(([, field]) => field !== undefined);
    return `{ ${entries.map(([key, field]) => `${key}: ${inline(field)}`).join(', ')} }`;
  }
  const isPlain = typeof value !== 'string' || /^[\p{L}\p{N}_.-]+$/u.test(value);
  return isPlain ? stringify(value).trim() : escapeControls(JSON.stringify(value)).replaceAll('\u00a0', '\\u00a0');
}
