import type { AlertEvent } from '../../src/monitor/events.js';

/** An alert, with what a person needs to make sense of it. */
export interface Page {
  readonly alert: AlertEvent;
  /** The topic or file. */
  readonly source: string;
  readonly sentence: string;
}

/** A kind of HTTP service that takes alerts. */
export interface ReceiverType {
  /** Where to post, if not to the address as it was given. */
  url?(given: URL): URL;
  /** The JSON to post. */
  body(page: Page): unknown;
}
