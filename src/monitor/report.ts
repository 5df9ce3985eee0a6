// What a run tells its listener.
import { RETAINED_ROWS } from '../models/series/priors.js';
import { MOST_CLASSES } from '../models/types/logistic-regression.js';
import { type AlertCause, alertOf, timeAt } from './alerts.js';
import type { AlertEvent, EvidenceEvent } from './events.js';
import { updateLeader } from './leader.js';
import { candidateEvidence } from './learn.js';
import type { Setup } from './model-set.js';
import type { ObservedRows, Observer } from './observer.js';
import { typeOf } from './options.js';
import { retainedRows } from './row-buffer.js';
import type { Run } from './run.js';
import type { Segment } from './segment.js';

export interface Emitter {
  readonly key: string | null;
  /** `row` is the row whose arrival raised the event, which orders events across keys. */
  emit(event: AlertEvent | EvidenceEvent, row: number): void;
  remark(message: string, row: number): void;
  readonly observer?: Observer;
}

const ROWS_SHOWN_BEFORE = 1000;

export function observed({ retained }: Run, { layout, categories }: Setup, from: number, to: number): ObservedRows {
  const { raw, time } = retainedRows(retained, from, to);
  return { layout, categories, firstRow: from, columns: raw, time };
}

export function raise(
  run: Run,
  cause: AlertCause,
  setup: Setup,
  emitter: Emitter,
  row = Math.max(cause.row, run.lastRowRead),
): void {
  const alert = alertOf(cause, row, emitter.key, run.retained, setup);
  emitter.emit(alert, row);
  const from = Math.max(alert.startRow - ROWS_SHOWN_BEFORE, row - RETAINED_ROWS / 2, 0);
  emitter.observer?.alert(alert, observed(run, setup, from, row + 1));
}

/** Sends the evidence of the rows learned so far, and an alert if another candidate has taken the lead. */
export function report(run: Run, segment: Segment, setup: Setup, emitter: Emitter): void {
  const { key } = emitter;
  const rows = segment.cursor;
  if (rows <= Math.max(run.reportedRows, segment.scoredFrom)) return;
  const row = Math.max(rows - 1, run.lastRowRead);
  run.lastEvidence = candidateEvidence(segment, setup);
  const time = timeAt(run.retained, setup.layout.time, rows - 1, row);
  const models = Object.fromEntries(run.lastEvidence.map(([name, evidence]) => [name, { ...evidence }]));
  emitter.emit(
    { type: 'evidence', key, rows, segment: segment.index, batchRows: rows - segment.reported, time, models },
    row,
  );
  run.lastEvidence.forEach(
    ([, { logEvidence }], place) => (segment.candidates[place].reportedLogEvidence = logEvidence),
  );
  run.reportedRows = segment.reported = rows;

  const overtaking = updateLeader(run.leadership, run.lastEvidence, rows, Math.log(setup.options.falseAlarmEvery));
  if (overtaking) raise(run, { kind: 'leader', row: rows - 1, columns: [], ...overtaking }, setup, emitter);
}

export function remarkOnClasses(run: Run, segment: Segment, setup: Setup, emitter: Emitter, from: number): void {
  if (run.classRefused || setup.target === null || !setup.models.some((model) => typeOf(model).classifies)) return;
  const { levels } = segment.profiles[setup.target];
  const values = retainedRows(run.retained, from, segment.cursor).raw[setup.target];
  const refused = values.findIndex((value) => !Number.isNaN(value) && !levels.includes(value));
  if (refused < 0) return;
  run.classRefused = true;
  const problem = `The target is taken as classes, so a late fraction or a class after the first ${MOST_CLASSES} is not scored.`;
  emitter.remark(`${problem} If it is a measurement, choose a linear-regression model.`, from + refused);
}
