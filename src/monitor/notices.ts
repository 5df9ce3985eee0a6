import type { Layout } from '../records/layout.js';
import type { ModelSpecification } from './options.js';

/** What the monitor chose for a stream, once it has seen the first rows. */
export interface SetupNotice {
  type: 'setup';
  key: string | null;
  layout: Layout;
  target: string | null;
  models: string[];
  /** The models as a configuration would list them. */
  specifications: ModelSpecification[];
}

/** A row that was skipped. */
export interface BadRowNotice {
  type: 'bad-row';
  key: string | null;
  row: number;
  /** 1-based, where the source has lines. */
  line?: number;
  /** The file, where the stream has several. */
  source?: string;
  column?: string;
  reason: string;
}

/** Anything else worth a line in a log, as a sentence. */
export interface RemarkNotice {
  type: 'remark';
  key: string | null;
  row: number;
  message: string;
}

/** Notices are for logs. Unlike events, they are no part of the result. */
export type Notice = SetupNotice | BadRowNotice | RemarkNotice;
