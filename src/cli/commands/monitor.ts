import { lastValueFrom, tap } from 'rxjs';
import { isTopic } from '../../../connectors/location.js';
import { openSource } from '../../../connectors/open-source.js';
import type { Source } from '../../../connectors/partitions.js';
import { openOutputs } from '../../../connectors/sinks/index.js';
import { jsonLinesSink } from '../../../connectors/sinks/json-lines.js';
import type { Destination } from '../../../connectors/sinks/options.js';
import { OutputClosed, streamOutput } from '../../../connectors/sinks/output.js';
import { refuseToOverwrite } from '../../../connectors/sinks/overwrite.js';
import type { Sink } from '../../../connectors/sinks/sink.js';
import { parseOptions } from '../../monitor/options.js';
import { fromAcknowledged } from '../../pipeline/acknowledgement.js';
import { decode } from '../../pipeline/decode.js';
import { deliver } from '../../pipeline/deliver.js';
import { monitorBatches } from '../../pipeline/monitor-batches.js';
import type { RunMonitors } from '../../pipeline/run-monitors.js';
import { formatName } from '../../records/format.js';
import { endCharts, openCharts } from '../charts.js';
import { sourceOptionsFor } from '../context.js';
import { StatusLine } from '../display/status-line.js';
import { styleFor } from '../display/style.js';
import { TerminalSink } from '../display/terminal-sink.js';
import type { Flags } from '../flags.js';
import { ExitCode, type Host } from '../host.js';
import { createLog } from '../log.js';
import { RunLog } from '../run-log.js';
import { resolveSettings, type Settings } from '../settings.js';

/** `replay` and, with `follow`, `watch`. It opens the source and the outputs, pipes one to the other, and closes them. */
export async function monitor(inputs: readonly string[], follow: boolean, flags: Flags, host: Host): Promise<ExitCode> {
  const settings = await resolveSettings(flags);
  parseOptions(settings.monitor);
  const destinations = destinationsOf(settings);
  refuseToOverwrite([...destinations, { type: 'report', to: settings.report }], [...inputs, flags.config]);
  const status = new StatusLine(host);
  const log = createLog(status, settings.json);
  // The source takes the lock on the state, before any output is touched.
  const source = await openSource(inputs, sourceOptionsFor(settings, follow, host, log));
  const opened: { close(): Promise<void> }[] = [source];
  try {
    introduce(source, inputs[0], settings, host);
    const run = new RunLog(source, log, settings.monitor.key);
    const dashboard = await openCharts(settings, source.name, () => run.status(), host, log);
    const sinks = [...(dashboard ? [dashboard] : []), screenSink(settings, status, host)];
    const outputs = await openOutputs(destinations, sinks, source);
    opened.push(outputs);
    run.attach(outputs, dashboard);
    const runMonitors = await threadsFor(settings, source, dashboard !== undefined, host);

    const silentAfter = follow ? settings.silentAfter : undefined;
    const pipeline = fromAcknowledged(source.batches).pipe(
      decode(settings),
      monitorBatches(settings.monitor, { hooksFor: run.hooksFor, runMonitors, silentAfter }),
      run.count(),
      run.refuseUnusableInput(),
      deliver(() => outputs),
      tap(run.noteDelivery),
    );

    status.start(() => ({ label: follow ? 'Watching' : 'Replaying', ...run.status(), share: source.progress() }));
    try {
      await lastValueFrom(pipeline, { defaultValue: undefined }).finally(() => status.stop());
      run.end();
      if (dashboard) await endCharts(dashboard, settings, follow ? null : source.context.signal, log);
    } catch (error) {
      if (!(error instanceof OutputClosed)) throw error;
    }
    return settings.failOnAlert && run.status().changes > 0 ? ExitCode.alert : ExitCode.success;
  } finally {
    for (const resource of opened.reverse()) await resource.close();
  }
}

/** Says what a user may not expect of this source. */
function introduce(source: Source, location: string, { monitor: { key } }: Settings, host: Host): void {
  const { name, partitions, follow, keepsCheckpoints, context } = source;
  if (location === '-' && host.stdin.isTTY) context.log.info('Reading rows from the terminal. Press Ctrl-D to end.');
  if (partitions > 1) {
    const consequence =
      key === undefined
        ? 'Each is monitored as a stream of its own; --key kafka.key monitors each message key instead.'
        : `Each ${formatName(key)} has one monitor in every partition that it appears in.`;
    context.log.info(`${name} has ${partitions} partitions, and Kafka keeps order only within one. ${consequence}`);
  }
  if (isTopic(location) && follow && !keepsCheckpoints)
    context.log.info('Without --group or --state, a restart begins afresh.');
}

/** The threads that `--workers` asks for, if there is more than one stream to give them. */
async function threadsFor(
  { workers, monitor: { key } }: Settings,
  { name, partitions, context }: Source,
  isObserved: boolean,
  host: Host,
): Promise<RunMonitors | undefined> {
  if (workers === 1) return undefined;
  if (key === undefined && partitions === 1) {
    context.log.info(`--workers spreads keys and partitions. ${name} is a single stream, so it runs in one thread.`);
    return undefined;
  }
  const { runInThreads } = await import('../../pipeline/threads/run-in-threads.js');
  return runInThreads(workers, host.workerEntry, isObserved);
}

/** The sinks that have a flag of their own, then those that the configuration lists, and the dead letters. */
function destinationsOf(settings: Settings): Destination[] {
  const flagged = (...types: Destination['type'][]): Destination[] =>
    types.flatMap((type) => (settings[type] === undefined ? [] : { type, to: settings[type] }));
  return [...flagged('out', 'webhook', 'slack', 'alertmanager'), ...settings.sinks, ...flagged('deadLetter')];
}

function screenSink({ json }: Settings, status: StatusLine, host: Host): Sink {
  const output = status.around(streamOutput(host.stdout, 'standard output'));
  return json ? jsonLinesSink(output) : new TerminalSink(output, styleFor(host.stdout, host.env));
}
