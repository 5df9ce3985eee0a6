import type { StoredStream, UnreadStream } from '../../state/snapshot.js';
import type { PortableOptions } from './model-modules.js';
import type { PushRequest } from './push-request.js';
import type { PackedError } from './packed-error.js';
import type { CallLog } from './call-log.js';

/** What a thread is started with. */
export interface ThreadOptions {
  readonly options: PortableOptions;
  /** Whether there is a dashboard, which needs the rows and the detector's statistic. */
  readonly isObserved: boolean;
}

/** What can be asked of a thread about the streams that it has of one monitor, and what it answers. */
export interface Service {
  push(monitor: number, request: PushRequest): CallLog;
  finish(monitor: number, keys: (string | null)[]): CallLog;
  store(monitor: number): StoredStream[];
  /** Answers with the reason, if the streams are refused. */
  restore(monitor: number, streams: UnreadStream[]): PackedError | null;
  release(monitor: number): void;
}

/** A thread answers each request with one message, in order. */
export type Request = { [Name in keyof Service]: [Name, ...Parameters<Service[Name]>] }[keyof Service];
