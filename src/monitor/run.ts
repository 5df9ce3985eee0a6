import type { Finding } from '../detection/finding.js';
import { type Detector, startDetector } from '../detection/state.js';
import { type ColumnModels, startColumnModels } from './column-models.js';
import { type Quality, startQuality } from './data-quality.js';
import type { ModelEvidence } from './events.js';
import type { LeaderState } from './leader.js';
import type { Setup } from './model-set.js';
import { WARM_UP_ROWS } from './profile.js';
import { clearSurprise, retainedEnd, type RetainedRows, startRetained } from './row-buffer.js';
import { openSegment, type Segment } from './segment.js';

/** The state of a stream whose columns are settled, which `main-loop.ts` advances. */
export interface Run {
  readonly retained: RetainedRows;
  readonly quality: Quality;
  readonly columns: ColumnModels;
  readonly detector: Detector;
  /** What a migration found in the last rows, which the release before had not yet reported. */
  readonly unraised: Finding[];
  readonly leadership: LeaderState;
  segment: Segment | null;
  /** Set while the next segment waits for its warm-up rows. */
  restartAt: number | null;
  /** The last row that counts as read. Events from rows that are scored again are raised here. */
  lastRowRead: number;
  /** Evidence up to this many rows has been sent, or was overtaken by a restart. */
  reportedRows: number;
  /** The user has been told of a target value that could not be scored. */
  classRefused: boolean;
  /** The evidence last sent. */
  lastEvidence: [name: string, ModelEvidence][];
}

export function startRun(setup: Setup, lastRowRead: number): Run {
  const { layout, seed } = setup;
  return {
    retained: startRetained(layout.columns.length),
    quality: startQuality(layout.columns.map(({ name, kind }) => ({ name, category: kind === 'category' }))),
    columns: startColumnModels(setup),
    detector: startDetector(layout.columns.length, seed),
    unraised: [],
    leadership: { leader: null, aheadUntil: 0 },
    segment: null,
    restartAt: 0,
    lastRowRead,
    reportedRows: 0,
    classRefused: false,
    lastEvidence: [],
  };
}

/** Has a new segment begin at `start`, once its warm-up rows have come. What the old one made of them is forgotten. */
export function awaitSegment(run: Run, { target }: Setup, start: number): void {
  run.restartAt = start;
  clearSurprise(run.retained, Math.max(start, run.columns.cursor), target);
}

/** Restarts the candidates at a major change. A faint one may be found after a later one has begun a segment. */
export function restartAtChange(run: Run, setup: Setup, startRow: number): void {
  if (setup.options.onChange === 'continue') return;
  awaitSegment(run, setup, Math.max(startRow, run.restartAt ?? run.segment!.start));
  run.reportedRows = Math.max(run.reportedRows, run.lastRowRead);
}

/** Opens the segment that is waiting, if its warm-up rows have come. At the end, half of what there is must do. */
export function openWaiting(run: Run, setup: Setup, final: boolean): Segment | null {
  if (run.restartAt === null) return run.segment;
  const available = retainedEnd(run.retained) - run.restartAt;
  if (available < WARM_UP_ROWS && !final) return null;
  const short = setup.options.standardize ? Math.ceil(available / 2) : available;
  const index = run.segment ? run.segment.index + 1 : 0;
  run.segment = openSegment(index, run.restartAt, available < WARM_UP_ROWS ? short : WARM_UP_ROWS, run.retained, setup);
  run.lastRowRead = Math.max(run.lastRowRead, run.restartAt + Math.min(available, WARM_UP_ROWS) - 1);
  run.restartAt = null;
  return run.segment;
}
