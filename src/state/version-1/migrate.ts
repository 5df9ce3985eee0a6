import type { ResolvedOptions } from '../../monitor/options.js';
import { type Run, startRun } from '../../monitor/run.js';
import type { Stream } from '../../monitor/stream-state.js';
import { type Codec, type JsonObject, under } from '../codec.js';
import { array, type Fields, nullable, struct } from '../combinators.js';
import { boolean, count } from '../primitives.js';
import type { RunContext } from '../run-context.js';
import { runFields } from '../run.js';
import { streamWith } from '../stream.js';
import { type FormerDetector, rebuildDetector } from './rebuild-detector.js';
import { renameStream } from './rename.js';

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- version 1 lacks these three, or has another form of them
const { columns, detector, unraised, ...keptFields } = runFields;
type Kept = Pick<Run, keyof typeof keptFields>;
const kept = struct<Kept, RunContext>(keptFields as Fields<Kept, RunContext>);

/** The detector, and any field that version 1 lacks, begin as they do in a new run. */
const run: Codec<Run, RunContext> = {
  write: kept.write,
  read(stored, context, parent) {
    const fields = kept.read(stored, context, parent);
    return { ...startRun(context.setup, fields.lastRowRead), ...fields };
  },
};

const stream = streamWith(run);

const formerDetector = struct({
  breaks: array(count),
  alerted: count,
  frontier: count,
  extremes: struct({ burst: nullable(struct({ start: count, last: count, reported: boolean })) }),
});

/** Reads one key's state of version 1. Every model's evidence carries on, and the detector is rebuilt. */
export function migrateStream(stored: JsonObject, options: ResolvedOptions): Stream {
  const state = stream.read(renameStream(stored), options, undefined);
  const { settled } = state;
  if (!settled) return state;
  const { detector: storedDetector } = (stored.settled as JsonObject).run as JsonObject;
  try {
    const { extremes, ...rest } = formerDetector.read(storedDetector, undefined, undefined);
    const former: FormerDetector = { ...rest, burst: extremes.burst };
    return rebuildDetector({ ...state, settled }, former, options);
  } catch (error) {
    throw under(error, 'settled', 'run', 'detector');
  }
}
