import { concatMap, defer, map, noop, type OperatorFunction } from 'rxjs';
import { z } from 'zod';
import type { SourceInfo } from '../../connectors/partitions.js';
import { openOutputs } from '../../connectors/sinks/index.js';
import type { Outputs } from '../../connectors/sinks/outputs.js';
import { refuseToOverwrite } from '../../connectors/sinks/overwrite.js';
import { ConfigurationError } from '../errors.js';
import type { MonitorEvent } from '../monitor/events.js';
import type { MonitorOptions } from '../monitor/options.js';
import type { MonitorHooks } from '../monitor/router.js';
import { validate } from '../monitor/validate.js';
import type { EventBatch } from '../pipeline/batch.js';
import { deliver as deliverTo } from '../pipeline/deliver.js';
import { finalizeAsync } from '../pipeline/finalize-async.js';
import { claim, handOver, toBatches } from '../pipeline/handover.js';
import { monitorBatches as monitor } from '../pipeline/monitor-batches.js';
import { pipelineShape } from '../pipeline/options.js';
import { runInThreads } from '../pipeline/threads/run-in-threads.js';
import type { Table } from '../records/table.js';
import type { Sink } from './sinks.js';
import { defaultContext } from './sources.js';

const schema = z.strictObject(pipelineShape);

/** `workers` and `silentAfter` are as in a configuration. */
export type RunOptions = z.input<typeof schema> & Pick<MonitorHooks, 'onNotice'>;

/** The events of one batch, not yet sent. A hidden field holds what `deliver` needs for the checkpoint. */
export interface MonitoredBatch {
  readonly events: readonly MonitorEvent[];
}

/** Like `monitorTables`, but it leaves the events in their batches, for `deliver` to checkpoint and send. */
export function monitorBatches(
  options: MonitorOptions = {},
  { onNotice, ...given }: RunOptions = {},
): OperatorFunction<Table, MonitoredBatch> {
  return (tables) =>
    defer(() => {
      const { workers, silentAfter } = validate(schema, given);
      const entry = new URL('../pipeline/threads/worker.js', import.meta.url);
      const runMonitors = workers > 1 ? runInThreads(workers, entry, false) : undefined;
      return tables.pipe(
        toBatches(),
        monitor(options, { hooksFor: () => ({ onNotice }), runMonitors, silentAfter }),
        handOver(({ events }) => ({ events })),
      );
    });
}

/**
 * Saves each batch of `monitorBatches` in the source's checkpoint, sends its events to the sinks, and then emits them.
 * The source waits meanwhile. It completes once the sinks are closed.
 *
 * @example
 * fromKafka('kafka://localhost:9092/readings', { group: 'evmon' })
 *   .pipe(monitorBatches(), deliver(toKafka('kafka://localhost:9092/events')))
 *   .subscribe();
 */
export function deliver(...sinks: readonly Sink[]): OperatorFunction<MonitoredBatch, MonitorEvent> {
  if (!sinks.every((sink) => sink instanceof Object && ('to' in sink || 'write' in sink)))
    throw new ConfigurationError(
      'deliver takes sinks, each as an argument, such as toFile(path) or toFunction(handle).',
    );
  const [destinations, functions] = [sinks.filter((sink) => 'to' in sink), sinks.filter((sink) => 'write' in sink)];
  const batchOf = (view: MonitoredBatch): EventBatch => {
    const batch = claim<EventBatch>(view);
    if (!batch) throw new ConfigurationError('deliver must follow monitorBatches, and get its batches whole.');
    return { ...batch, events: view.events };
  };
  return (batches) =>
    defer(() => {
      let opening: Promise<Outputs> | undefined;
      const open = (
        source: SourceInfo = { name: 'the stream', context: defaultContext(), follow: true, keepsCheckpoints: false },
      ): Promise<Outputs> => {
        refuseToOverwrite(destinations, source.context.inputs ?? []);
        return (opening = openOutputs(destinations, functions, source));
      };
      return batches.pipe(
        map(batchOf),
        deliverTo(open),
        finalizeAsync(() => opening?.then((outputs) => outputs.close(), noop)),
        concatMap(({ events }) => events),
      );
    });
}
