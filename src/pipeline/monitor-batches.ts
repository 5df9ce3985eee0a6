import { defer, type OperatorFunction } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { type MonitorOptions, parseOptions } from '../monitor/options.js';
import { type MonitorHooks, Router } from '../monitor/router.js';
import { type Batch, type EventBatch, perPartition } from './batch.js';
import { scheduleCheckpoints, trackOffsets } from './checkpoints.js';
import { dropRepeats } from './drop-repeats.js';
import { endPartitions } from './end.js';
import { labelPartitions, splitByKey } from './keys.js';
import { miniBatch } from './mini-batch.js';
import { runInThisThread, type RunMonitors } from './run-monitors.js';
import { reportSilence } from './silence.js';

export interface PipelineOptions {
  readonly hooksFor: (partition: Partition) => MonitorHooks;
  readonly runMonitors?: RunMonitors;
  /** In milliseconds. */
  readonly silentAfter?: number;
}

/** From decoded batches to their events, with a monitor for each key of each partition. */
export function monitorBatches(
  given: MonitorOptions,
  { hooksFor, runMonitors = runInThisThread, silentAfter }: PipelineOptions,
): OperatorFunction<Batch, EventBatch> {
  return (batches) =>
    defer(() => {
      const options = parseOptions(given);
      const routerOf = perPartition((partition) => new Router(options, hooksFor(partition)));
      return batches.pipe(
        miniBatch((partition) => routerOf(partition).rowsWanted),
        endPartitions((partition) => routerOf(partition).rowsByKey.size > 0),
        trackOffsets(),
        scheduleCheckpoints(),
        splitByKey(routerOf),
        reportSilence(silentAfter),
        runMonitors(options, given),
        dropRepeats(),
        labelPartitions(),
      );
    });
}
