// Saving the monitors for every event would be slow. So they are saved now and then, and only the delivered offset is
// saved with each event. After a crash the rows in between are read again. They give the same events as before, so
// dropping those leaves each event sent exactly once. `dropRepeats` drops them, and `deliver` saves.
import { concatMap, defer, map, type MonoTypeOperatorFunction, type OperatorFunction } from 'rxjs';
import type { Partition } from '../../connectors/partitions.js';
import { sliceTable } from '../records/tables.js';
import { type Batch, finishes, perPartition, type TrackedBatch } from './batch.js';

/** The batch in two, if it has rows on both sides of `offset`. */
function splitAt(batch: Batch, offset: number): Batch[] {
  const { table, position, messages, bytesOf } = batch;
  if (!position || position.next <= offset) return [batch];
  let rows = 0;
  while (rows < table.length && position.offsetOf(rows) < offset) rows++;
  if (rows === 0) return [batch];
  const after: Batch = {
    ...batch,
    table: sliceTable(table, rows),
    position: { ...position, offsetOf: (row) => position.offsetOf(rows + row) },
    messages: messages?.slice(rows),
    bytesOf: bytesOf && ((row) => bytesOf(rows + row)),
  };
  return [{ ...batch, table: sliceTable(table, 0, rows), position: { ...position, next: offset } }, after];
}

type Offsets = Pick<TrackedBatch, 'offset' | 'progress'>;

function restoredOffsets({ checkpointer }: Partition): Offsets {
  const { offset = 0, progress } = checkpointer?.restored ?? {};
  const { delivered = 0, bookmark, isFinished = false } = progress ?? {};
  return { offset, progress: { delivered, bookmark, isFinished, silent: [] } };
}

function advance({ offset, progress }: Offsets, batch: Batch): TrackedBatch {
  const { table, position, partition } = batch;
  if (finishes(batch))
    return { ...batch, offset, progress: { ...progress, isFinished: true }, isRepeat: progress.isFinished };
  if (!position) return { ...batch, offset, progress, isRepeat: false };
  const { next, bookmark, isSeek } = position;
  if (partition.checkpointer && !isSeek && next <= progress.delivered)
    return { ...batch, offset: next, progress, isRepeat: true };
  const isFinished = progress.isFinished && table.length === 0;
  return { ...batch, offset: next, progress: { ...progress, delivered: next, bookmark, isFinished }, isRepeat: false };
}

/** Gives each batch the offsets that a checkpoint would have after it, and marks the rows that are being read again. */
export function trackOffsets(): OperatorFunction<Batch, TrackedBatch> {
  return (source) =>
    defer(() => {
      const offsetsOf = perPartition(restoredOffsets);
      return source.pipe(
        concatMap((batch) => {
          const { partition } = batch;
          return partition.checkpointer ? splitAt(batch, offsetsOf(partition).progress.delivered) : [batch];
        }),
        map((batch) => {
          const tracked = advance(offsetsOf(batch.partition), batch);
          Object.assign(offsetsOf(batch.partition), { offset: tracked.offset, progress: tracked.progress });
          return tracked;
        }),
      );
    });
}

/** Marks the batches after which the monitors are saved: at a seek, at the end, and once each checkpoint interval. */
export function scheduleCheckpoints(): MonoTypeOperatorFunction<TrackedBatch> {
  return (source) =>
    defer(() => {
      const scheduleOf = perPartition(({ checkpointer }) => {
        const { offset, progress, version } = checkpointer?.restored ?? {};
        return { offset, firstOffset: progress?.bookmark?.firstOffset, isVersion1: version === 1 };
      });
      return source.pipe(
        map((batch) => {
          const { partition, position, offset, progress, defersCommit, end } = batch;
          if (!partition.checkpointer || defersCommit || finishes(batch)) return batch;
          const [last, { lastSave, options }] = [scheduleOf(partition), partition.checkpointer];
          // Monitors saved part of the way through an upgrade would not raise again the alerts that it has collected.
          if (last.isVersion1 && offset < progress.delivered) return batch;
          // `dropRepeats` takes the delivered offset beside version 1 monitors to be the earlier release's, so they are
          // replaced before it moves. A file that was rotated away cannot be read again.
          const firstOffset = progress.bookmark?.firstOffset;
          const isUrgent = last.isVersion1 || firstOffset !== last.firstOffset;
          // The offsets differ while the last save is under way.
          const isDue = lastSave.offset === last.offset && performance.now() - lastSave.at >= options.interval;
          if (!(end || position?.isSeek || (offset !== last.offset && (isUrgent || isDue)))) return batch;
          Object.assign(last, { offset, firstOffset, isVersion1: false });
          return { ...batch, savesMonitors: true };
        }),
      );
    });
}
