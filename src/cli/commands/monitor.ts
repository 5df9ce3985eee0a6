import type { Feed } from '../../../connectors/feeds/feed.js';
import { openFeed } from '../../../connectors/feeds/index.js';
import { isTopic } from '../../../connectors/location.js';
import { jsonLinesSink } from '../../../connectors/sinks/json-lines.js';
import { OutputClosed, streamOutput } from '../../../connectors/sinks/output.js';
import type { Sink } from '../../../connectors/sinks/sink.js';
import type { Status } from '../../dashboard/index.js';
import { ConfigurationError } from '../../errors.js';
import { parseOptions } from '../../monitor/options.js';
import { contextFor, feedOptionsFor } from '../context.js';
import { formatName } from '../display/format.js';
import { StatusLine } from '../display/status-line.js';
import { styleFor } from '../display/style.js';
import { TerminalSink } from '../display/terminal-sink.js';
import type { Flags } from '../flags.js';
import { ExitCode, type Host } from '../host.js';
import { createLog, type Log } from '../log.js';
import { pace } from '../pace.js';
import { endCharts, openCharts } from '../pipeline/charts.js';
import { refuseToOverwrite } from '../pipeline/destinations.js';
import { openLocalMonitors, type OpenMonitors } from '../pipeline/monitors.js';
import { Outputs } from '../pipeline/outputs.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { resolveSettings, type Settings } from '../settings.js';
import type { Threads } from '../threads/index.js';

export function replay(files: readonly string[], flags: Flags, host: Host): Promise<ExitCode> {
  if (files.length > 1 && files.some(isTopic)) throw new ConfigurationError('A topic must be replayed alone.');
  return monitorStream(files, false, flags, host);
}

export function watch(source: string, flags: Flags, host: Host): Promise<ExitCode> {
  return monitorStream([source], true, flags, host);
}

/** Opens the source, the state and the outputs, runs the pipeline between them, and closes them in reverse. */
async function monitorStream(inputs: readonly string[], follow: boolean, flags: Flags, host: Host): Promise<ExitCode> {
  const [location, ...laterFiles] = inputs;
  const settings = await resolveSettings(flags);
  const { monitor: options, speed, state } = settings;
  // A replay with the configuration of a live group must not take its partitions.
  const group = follow && isTopic(location) ? settings.group : undefined;
  parseOptions(options);
  refuseConflicts({ ...settings, group }, location, follow);
  refuseToOverwrite(settings, [...inputs, flags.config]);
  const status = new StatusLine(host);
  const log = createLog(status, settings.json);
  const context = contextFor(settings, host, log, host.interruption());
  if (group !== settings.group) log.warn('--group applies only to watching a topic, and is passed over.');
  const keepsCheckpoints = (state ?? group) !== undefined;

  const opened: { close(): Promise<void> }[] = [];
  try {
    const feed = await openFeed(location, {
      ...feedOptionsFor(settings, follow, context, host),
      laterFiles,
      group,
      keepsCheckpoints,
      pace: speed && !follow ? (tables, signal) => pace(tables, speed, options, signal) : undefined,
    });
    opened.push(feed);
    if (location === '-' && host.stdin.isTTY) log.info('Reading rows from the terminal. Press Ctrl-D to end.');
    if (feed.partitions > 1) log.info(explainPartitions(feed, options.key));
    if (isTopic(location) && follow && !keepsCheckpoints)
      log.info('Without --group or --state, a restart begins afresh.');
    // The lock comes before any output is touched.
    const folder =
      state === undefined
        ? undefined
        : await (await import('../../../connectors/state/folder.js')).openStateFolder(state);
    if (folder) opened.push(folder);
    let counters = (): Status => ({ isReady: false });
    const dashboard = await openCharts(settings, feed.name, () => counters(), host, log);
    const outputs = new Outputs([...(dashboard ? [dashboard] : []), screenSink(settings, status, host)], context);
    opened.push(outputs);
    await outputs.open(settings, feed, keepsCheckpoints);

    const threads = await spread(settings, feed, dashboard !== undefined, host, log);
    if (threads) opened.push(threads);
    const openMonitors: OpenMonitors = threads?.openMonitors ?? ((hooks) => openLocalMonitors(options, hooks));
    const { signal } = context;
    const pipeline = new Pipeline({ feed, openMonitors, outputs, folder, dashboard, settings, follow, log, signal });
    counters = () => pipeline.counters();
    status.start(() => ({ label: follow ? 'Watching' : 'Replaying', ...pipeline.counters(), share: feed.progress() }));
    try {
      await pipeline.read();
      status.stop();
      await pipeline.end();
      if (dashboard) await endCharts(dashboard, settings, follow ? null : signal, log);
    } catch (error) {
      if (!(error instanceof OutputClosed)) throw error;
    }
    return settings.failOnAlert && pipeline.counters().changes > 0 ? ExitCode.alert : ExitCode.success;
  } finally {
    status.stop();
    for (const resource of opened.reverse()) await resource.close();
  }
}

/** The threads that `--workers` asks for, if there is more than one stream to give them. */
async function spread(
  { workers, monitor }: Settings,
  feed: Feed,
  isObserved: boolean,
  host: Host,
  log: Log,
): Promise<Threads | undefined> {
  if (workers === 1) return undefined;
  if (monitor.key === undefined && feed.partitions === 1) {
    log.info(`--workers spreads keys and partitions. ${feed.name} is a single stream, so it runs in one thread.`);
    return undefined;
  }
  const { openThreads } = await import('../threads/index.js');
  return openThreads(workers, host.workerEntry, monitor, isObserved);
}

function screenSink({ json }: Settings, status: StatusLine, host: Host): Sink {
  const output = status.around(streamOutput(host.stdout, 'standard output'));
  return json ? jsonLinesSink(output) : new TerminalSink(output, styleFor(host.stdout, host.env));
}

function refuseConflicts({ group, state, speed }: Settings, location: string, follow: boolean): void {
  if (group !== undefined && state !== undefined) {
    throw new ConfigurationError('Give --group or --state, not both: a group keeps its checkpoints in Kafka.');
  }
  if (speed !== undefined && !follow && isTopic(location)) {
    throw new ConfigurationError(
      '--speed cannot pace a topic. Save it with "evmon record --no-follow", and replay that.',
    );
  }
}

function explainPartitions({ name, partitions }: Feed, key: string | undefined): string {
  const opening = `${name} has ${partitions} partitions, and Kafka keeps order only within one.`;
  return key === undefined
    ? `${opening} Each is monitored as a stream of its own; --key kafka.key monitors each message key instead.`
    : `${opening} Each ${formatName(key)} has one monitor in every partition that it appears in.`;
}
