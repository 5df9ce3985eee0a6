import { InputError } from '../errors.js';
import type { RemarkNotice } from '../monitor/notices.js';
import type { ResolvedOptions } from '../monitor/options.js';
import type { Stream } from '../monitor/stream-state.js';
import { quote } from '../records/text.js';
import { Damage, type Json, type JsonObject, readAt } from './codec.js';
import { array, nullable, optional, struct } from './combinators.js';
import { checkFingerprints, writeFingerprints } from './fingerprint.js';
import { checkOptions, writeOptions } from './options.js';
import { count, integer, text } from './primitives.js';
import { run } from './run.js';
import { streamWith } from './stream.js';
import { migrateStream } from './version-1/migrate.js';
import { migrateOptions } from './version-1/rename.js';

/** A monitor's whole state, safe for `JSON.stringify`. Only `format` and `version` are meant to be read. */
export interface Snapshot {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly options: Json;
  readonly streams: Json;
  /** The limit on keys that has been reported as reached. */
  readonly fullAt?: number;
}

/** One key's state as a snapshot has it. These fields are the same in every version. */
export type StoredStream = { key: string | null; rows: number; settled: Json };

/** A stored stream that has yet to be read, with all that another thread needs to read it. */
export interface UnreadStream extends Readonly<Pick<StoredStream, 'key' | 'rows'>> {
  readonly settled: boolean;
  readonly version: number;
  /** Its place in the snapshot. */
  readonly index: number;
  readonly stored: JsonObject;
}

const FORMAT = 'evidence-monitor snapshot';
const VERSION = 2;

const stream = streamWith(run);
const headers = array(struct({ key: nullable(text), rows: count }));

export function storeStream(state: Stream, options: ResolvedOptions): StoredStream {
  const stored = stream.write(state) as StoredStream & JsonObject;
  stored.fingerprints = writeFingerprints(state, options);
  return stored;
}

/** @throws InputError if the stream is damaged, and ConfigurationError if a custom model has changed. */
export function reviveStream({ version, index, stored }: UnreadStream, options: ResolvedOptions): Stream {
  const path = ['streams', index];
  if (version === 1) return readAt(path, () => migrateStream(stored, options));
  const state = readAt(path, () => stream.read(stored, options, undefined));
  readAt([...path, 'fingerprints'], () => checkFingerprints(stored.fingerprints, state, options));
  return state;
}

export function takeSnapshot(options: ResolvedOptions, streams: StoredStream[], fullAt: number | undefined): Snapshot {
  return {
    format: FORMAT,
    version: VERSION,
    options: writeOptions(options),
    streams,
    ...(fullAt !== undefined && { fullAt }),
  };
}

function listStreams({ version, streams }: Snapshot): UnreadStream[] {
  const keys = new Set<string | null>();
  return headers.read(streams, undefined, undefined).map(({ key, rows }, index) => {
    if (keys.has(key)) throw new Damage('an earlier stream has the same one', index, 'key');
    keys.add(key);
    const stored = (streams as JsonObject[])[index];
    return { key, rows, settled: stored.settled !== null, version, index, stored };
  });
}

/**
 * Checks all of a snapshot but the state of its streams, which `reviveStream` reads. The remarks are for the user,
 * once it has been restored.
 */
export function readSnapshot(
  snapshot: Snapshot,
  options: ResolvedOptions,
): { streams: UnreadStream[]; remarks: RemarkNotice[] } {
  if ((snapshot as Snapshot | null)?.format !== FORMAT) throw new InputError('This is not a snapshot of a Monitor.');
  const version = readAt(['version'], () => integer(1).read(snapshot.version, undefined, undefined));
  if (version > VERSION) {
    throw new InputError(
      `The snapshot has version ${version}, and this release reads up to ${VERSION}. Upgrade evidence-monitor.`,
    );
  }
  readAt(['options'], () => checkOptions(version === 1 ? migrateOptions(snapshot.options) : snapshot.options, options));
  readAt(['fullAt'], () => optional(count).read(snapshot.fullAt, undefined, undefined));
  const streams = readAt(['streams'], () => listStreams(snapshot));
  const lacksFingerprints = version === 1 && streams.some(({ settled }) => settled);
  const unchecked = (lacksFingerprints && options.models?.filter(({ definition }) => definition)) || [];
  return { streams, remarks: unchecked.map(({ name }) => uncheckedCode(name)) };
}

function uncheckedCode(model: string): RemarkNotice {
  const problem = `The code of model ${quote(model)} could not be checked, since an earlier release stored its state.`;
  return { type: 'remark', key: null, row: 0, message: `${problem} If the code has changed since, start afresh.` };
}
