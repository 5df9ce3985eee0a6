import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { InputError } from '../../src/errors.js';
import type { AlertEvent } from '../../src/monitor/events.js';
import type { Snapshot } from '../../src/state/snapshot.js';
import type { Bookmark } from '../sources/bookmark.js';
import type { Entry, Mark } from '../sinks/journal.js';
import type { Store } from './store.js';

const FORMAT = 'evidence-monitor checkpoint';
/** Of the envelope. The snapshot inside has a version of its own, by which an earlier release refuses it. */
const VERSION = 1;
const LINE_FEED = 0x0a;

export type SentAlert = Pick<AlertEvent, 'key' | 'kind' | 'startRow'>;

/** How far a partition's output has got. */
export interface Progress {
  /** Counts the saves, to tell which slot is the newer. */
  readonly serial: number;
  readonly identity: string;
  /** The events of all rows before this offset are out, or are listed below. */
  readonly delivered: number;
  readonly bookmark?: Bookmark;
  /** Whether the same goes for the summaries at that offset. */
  readonly isFinished: boolean;
  /** The keys that were reported as silent, each with its count of rows. */
  readonly silent: readonly (readonly [string | null, number])[];
  /** By file or topic: the lines that were about to be written, and where it ended before them. */
  readonly unwritten: Readonly<Record<string, { readonly mark: Mark; readonly entries: readonly Entry[] }>>;
  /** By HTTP receiver. */
  readonly undelivered: Readonly<Record<string, readonly AlertEvent[]>>;
  /** Alerts that an earlier release is known to have sent, and that this one's detector may raise again. */
  readonly sentBeforeUpgrade?: readonly SentAlert[];
}

/** The monitors as they were before the row at `offset`. */
export interface State {
  readonly offset: number;
  readonly snapshot: Snapshot;
}

export interface Checkpoint {
  readonly progress: Progress;
  readonly state?: State;
}

/**
 * A line of JSON with the version and a checksum, and then gzipped JSON Lines: the checkpoint, and each key's stream.
 * A thousand streams in one string would pass the longest that Node allows.
 */
export async function encodeCheckpoint({ progress, state }: Checkpoint): Promise<Buffer> {
  const head = { progress, state: state && { ...state, snapshot: { ...state.snapshot, streams: [] } } };
  const lines = [head, ...((state?.snapshot.streams ?? []) as unknown[])].map((part) =>
    Buffer.from(`${JSON.stringify(part)}\n`),
  );
  const body = await promisify(gzip)(Buffer.concat(lines), { level: 1, chunkSize: 1 << 18 });
  return Buffer.concat([
    Buffer.from(`${JSON.stringify({ format: FORMAT, version: VERSION, sha256: digest(body) })}\n`),
    body,
  ]);
}

/** The store's state with its latest progress, or undefined if it has never had one. */
export async function loadCheckpoint(store: Store): Promise<Required<Checkpoint> | undefined> {
  const slots = await store.load();
  if (!slots.state && !slots.progress) return undefined;
  const full = slots.state && (await decode(slots.state, store));
  if (!full?.state) throw damaged(store, 'the state of the monitors is missing');
  const later = slots.progress && (await decode(slots.progress, store)).progress;
  return { state: full.state, progress: later && later.serial > full.progress.serial ? later : full.progress };
}

async function decode(bytes: Buffer, store: Store): Promise<Checkpoint> {
  const start = bytes.indexOf(LINE_FEED) + 1;
  const header = parseHeader(bytes.subarray(0, start));
  if (header?.format !== FORMAT || typeof header.version !== 'number') throw damaged(store, 'its header is unreadable');
  if (header.version > VERSION) {
    throw new InputError(
      `The checkpoint in ${store.name} has version ${header.version}, and this release reads up to ${VERSION}. Upgrade evidence-monitor.`,
    );
  }
  if (header.sha256 !== digest(bytes.subarray(start))) throw damaged(store, 'its checksum does not match');

  const text = await promisify(gunzip)(bytes.subarray(start), { chunkSize: 1 << 18 });
  const parts: unknown[] = [];
  for (let from = 0, to; (to = text.indexOf(LINE_FEED, from)) >= 0; from = to + 1) {
    parts.push(JSON.parse(text.toString('utf8', from, to)));
  }
  const [{ progress, state }, ...streams] = parts as [Checkpoint, ...never[]];
  return { progress, state: state && { ...state, snapshot: { ...state.snapshot, streams } } };
}

function parseHeader(line: Buffer): Record<string, unknown> | null {
  try {
    return JSON.parse(line.toString()) as Record<string, unknown> | null;
  } catch {
    return null;
  }
}

function damaged(store: Store, reason: string): InputError {
  return new InputError(`The checkpoint in ${store.name} is damaged: ${reason}. Put back a copy, or ${store.remedy}.`);
}

function digest(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}
