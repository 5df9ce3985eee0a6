import { statSync } from 'node:fs';
import { openSink } from '../../../connectors/sinks/index.js';
import { jsonLinesSink } from '../../../connectors/sinks/json-lines.js';
import { OutputClosed, streamOutput, type Output } from '../../../connectors/sinks/output.js';
import type { Sink } from '../../../connectors/sinks/sink.js';
import { openSource } from '../../../connectors/sources/index.js';
import { ConfigurationError, InputError } from '../../errors.js';
import type { MonitorEvent } from '../../monitor/events.js';
import { Monitor } from '../../monitor/monitor.js';
import { plural } from '../display/format.js';
import { StatusLine } from '../display/status-line.js';
import { styleFor } from '../display/style.js';
import { TerminalSink } from '../display/terminal-sink.js';
import type { Flags } from '../flags.js';
import { ExitCode, type Host } from '../host.js';
import { createLog } from '../log.js';
import { NoticeLog } from '../notice-log.js';
import { pace } from '../pace.js';
import { resolveSettings, type Settings } from '../settings.js';

export function replay(file: string, flags: Flags, host: Host): Promise<ExitCode> {
  return monitorStream(file, false, flags, host);
}

export function watch(source: string, flags: Flags, host: Host): Promise<ExitCode> {
  return monitorStream(source, true, flags, host);
}

/** Pulls a table, monitors it, and waits for the sinks before pulling the next. */
async function monitorStream(location: string, follow: boolean, flags: Flags, host: Host): Promise<ExitCode> {
  const settings = await resolveSettings(flags);
  const { monitor: options, speed, decimal, dateOrder } = settings;
  const signal = host.interruption();
  const status = new StatusLine(host);
  const log = createLog(status, settings.json);
  const source = await openSource(location, {
    follow,
    signal,
    notation: { decimal, dateOrder },
    standardInput: () => host.stdin,
    remark: (message) => log.warn(message),
  });
  if (location === '-' && host.stdin.isTTY) log.info('Reading rows from the terminal. Press Ctrl-D to end.');
  const notices = new NoticeLog(log, source.name, options.key);
  const monitor = new Monitor(options, { onNotice: (notice) => notices.take(notice) });
  refuseToOverwrite(settings.out, [location, flags.config]);
  const sinks = await openSinks(settings, status.around(streamOutput(host.stdout, 'standard output')), host);

  let rows = 0;
  let changes = 0;
  const deliver = async (events: readonly MonitorEvent[]): Promise<void> => {
    changes += events.filter((event) => event.type === 'alert' && event.kind === 'change').length;
    for (const sink of sinks) await sink.write(events);
  };
  status.start(() => ({ label: follow ? 'Watching' : 'Replaying', rows, changes, share: source.progress() }));
  try {
    for await (const table of speed && !follow ? pace(source.tables, speed, options, signal) : source.tables) {
      rows += table.length;
      await deliver(monitor.pushTable(table));
    }
    status.stop();
    if (signal.aborted && !follow) log.warn(`Interrupted after ${plural(rows, 'row')}.`);
    const events = signal.aborted ? monitor.finish() : finishWhole(monitor, notices, source.name, rows);
    notices.reportTotals(rows);
    await deliver(events);
  } catch (error) {
    if (!(error instanceof OutputClosed)) throw error;
  } finally {
    status.stop();
    for (const sink of sinks) await sink.close();
  }
  return settings.failOnAlert && changes > 0 ? ExitCode.alert : ExitCode.success;
}

/** The last events of an input that was read to its end, unless too little of it was usable to stand by them. */
function finishWhole(monitor: Monitor, notices: NoticeLog, name: string, rows: number): MonitorEvent[] {
  if (rows === 0) throw new InputError(`${name} has no rows.`);
  const events = monitor.finish();
  notices.refuseIfMostlyBad(rows);
  return events;
}

/** The file comes first, so that it has every event that a closed pipe did not take. */
async function openSinks({ out, json }: Settings, output: Output, host: Host): Promise<Sink[]> {
  const screen = json ? jsonLinesSink(output) : new TerminalSink(output, styleFor(host.stdout, host.env));
  return out === undefined ? [screen] : [await openSink(out), screen];
}

function refuseToOverwrite(out: string | undefined, inputs: readonly (string | undefined)[]): void {
  const target = identify(out);
  if (target !== undefined && inputs.some((input) => identify(input) === target)) {
    throw new ConfigurationError(`out: ${out} is also an input, and would be overwritten.`);
  }
}

/** The same for every path to one file. */
function identify(path: string | undefined): string | undefined {
  try {
    const stats = path === undefined ? undefined : statSync(path, { bigint: true });
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}
