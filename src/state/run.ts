import type { ModelEvidence } from '../monitor/events.js';
import type { LeaderState } from '../monitor/leader.js';
import type { Run } from '../monitor/run.js';
import { columnModels } from './column-models.js';
import { array, checked, type Fields, named, nullable, optional, pair, struct } from './combinators.js';
import { detector } from './detector.js';
import { finding } from './findings.js';
import { boolean, count, literal, number, text } from './primitives.js';
import { quality } from './quality.js';
import { rowBuffer } from './row-buffer.js';
import { type RunContext, streamRow } from './run-context.js';
import { segment } from './segment.js';

/** In the order of the event's keys, since a summary repeats these. */
const modelEvidence = struct<ModelEvidence>({
  logEvidence: number,
  conditionalLogEvidence: number,
  standardError: number,
  probability: number,
  engine: literal('exact', 'sgais'),
  annealingSteps: number,
  health: literal('ok', 'rough'),
  healthReason: optional(text),
});

export const runFields: Fields<Run, RunContext> = {
  retained: named('rowBuffer', rowBuffer),
  quality,
  columns: named('columnModels', columnModels),
  detector,
  unraised: array(finding),
  leadership: struct<LeaderState>({ leader: nullable(text), aheadUntil: count }),
  segment: nullable(segment),
  restartAt: checked(nullable(streamRow), (row, _, read) =>
    row === null && !read.segment ? 'there is no segment to go on with' : null,
  ),
  lastRowRead: count,
  reportedRows: count,
  classRefused: boolean,
  lastEvidence: array(pair(text, modelEvidence)),
};

export const run = struct<Run, RunContext>(runFields);
