import { ConfigurationError, InputError } from '../errors.js';
import { bufferedRows, type RowBuffer } from '../numerics/columns.js';
import { Random, type RandomState } from '../numerics/random.js';
import type { ResolvedOptions } from './options.js';
import type { Stream } from './stream.js';
import { joinWaiting, separateWaiting } from './waiting.js';

type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** A monitor's whole state, safe for `JSON.stringify`. Only `format` and `version` are meant to be read. */
export interface Snapshot {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly options: Json;
  readonly streams: Json;
  /** The limit on keys that has been reported as reached. */
  readonly fullAt?: number;
}

/** One key's state as a snapshot has it. */
export type StoredStream = { key: string | null; rows: number; settled: Json };

const FORMAT = 'evidence-monitor snapshot';
const VERSION = 1;

/** These bear only on what is done with the evidence, so they may differ after a restore. */
const ADJUSTABLE = new Set(['falseAlarmEvery', 'minShift', 'changes', 'onChange', 'maxKeys']);

function isRowBuffer(value: object): value is RowBuffer {
  return Object.keys(value).sort().join() === 'columns,length';
}

const toBase64 = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');
const fromBase64 = (text: string): Uint8Array<ArrayBuffer> => new Uint8Array(Buffer.from(text, 'base64'));

/** What JSON cannot hold becomes an object with one key, which begins with $. State has no key that a user chose. */
function encode(value: unknown): Json {
  if (typeof value === 'number')
    return Number.isFinite(value) && !Object.is(value, -0)
      ? value
      : { $number: Object.is(value, -0) ? '-0' : String(value) };
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value !== 'object' || value === null) return null;
  if (value instanceof Float64Array) return { $float64: toBase64(value) };
  if (value instanceof Uint8Array) return { $uint8: toBase64(value) };
  if (value instanceof Random) return { $random: { ...value.state() } };
  if (Array.isArray(value)) return value.map(encode);
  const fields = isRowBuffer(value) ? { columns: bufferedRows(value), length: value.length } : value;
  return Object.fromEntries(
    Object.entries(fields).flatMap(([key, field]) => (field === undefined ? [] : [[key, encode(field)]])),
  );
}

function decode(value: Json): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(decode);
  if (typeof value.$number === 'string') return Number(value.$number);
  if (typeof value.$float64 === 'string') return new Float64Array(fromBase64(value.$float64).buffer);
  if (typeof value.$uint8 === 'string') return fromBase64(value.$uint8);
  if (value.$random) return new Random(value.$random as RandomState);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, decode(field)]));
}

export function storeStream(stream: Stream): StoredStream {
  return encode({ ...stream, waiting: separateWaiting(stream.waiting) }) as StoredStream;
}

export function reviveStream(stored: StoredStream): Stream {
  const stream = decode(stored) as Stream;
  stream.waiting = joinWaiting(stream.waiting);
  return stream;
}

export function takeSnapshot(options: ResolvedOptions, streams: StoredStream[], fullAt: number | undefined): Snapshot {
  return {
    format: FORMAT,
    version: VERSION,
    options: encode(options),
    streams,
    ...(fullAt !== undefined && { fullAt }),
  };
}

/** JSON with its keys in order, since a database may have shuffled them. */
function canonical(value: Json | undefined): string {
  return JSON.stringify(value ?? null, (_, field: Json) =>
    typeof field === 'object' && field !== null && !Array.isArray(field)
      ? Object.fromEntries(Object.entries(field).sort())
      : field,
  );
}

export function readSnapshot(snapshot: Snapshot, options: ResolvedOptions): StoredStream[] {
  if ((snapshot as Snapshot | null)?.format !== FORMAT || !Array.isArray(snapshot.streams)) {
    throw new InputError('This is not a snapshot of a Monitor.');
  }
  if (snapshot.version !== VERSION) {
    throw new InputError(
      `The snapshot has version ${snapshot.version}, and this release reads up to ${VERSION}. Upgrade evidence-monitor.`,
    );
  }
  const [before, now] = [snapshot.options, encode(options)] as Record<string, Json>[];
  const changed = Object.keys({ ...before, ...now }).filter(
    (key) => !ADJUSTABLE.has(key) && canonical(before[key]) !== canonical(now[key]),
  );
  if (changed.length > 0) {
    throw new ConfigurationError(
      `${changed.join(', ')}: not as when the snapshot was taken. Restore it with the options that it was made with.`,
    );
  }
  return snapshot.streams as StoredStream[];
}
