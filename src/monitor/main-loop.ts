// Score, detect and learn: one synchronous reducer, because a change restarts the models.
import type { ParameterScores } from '../detection/context.js';
import { settleBurst } from '../detection/outliers.js';
import { type Columns, constantColumn } from '../numerics/columns.js';
import { temporaryCopy, withTemporaries } from '../numerics/pool.js';
import { resolveDefault } from './choose-setup.js';
import { examineRows, followMajorChange } from './column-models.js';
import { watchQuality } from './data-quality.js';
import { seasonalModel } from './default-models.js';
import { contextOf } from './detector-context.js';
import { candidateEvidence, learnSegment } from './learn.js';
import { labelColumns, type Setup } from './model-set.js';
import { WARM_UP_ROWS } from './profile.js';
import { joinModel } from './rejoin.js';
import { type Emitter, observed, raise, remarkOnClasses, report } from './report.js';
import { clearSurprise, retain, retainedEnd, storeSurprise } from './row-buffer.js';
import { openWaiting, restartAtChange, type Run } from './run.js';
import { scoreSegment } from './score.js';
import { boundaryAfter, gridSteps, type Segment } from './segment.js';

/** Brings a seasonal candidate into the defaults when a column's models have found a cycle, or a better one. */
function followSeason(run: Run, segment: Segment, setup: Setup, emitter: Emitter): Setup {
  const period = run.columns.models.find((model) => model?.cycle)?.cycle?.period;
  if (setup.options.models || !period || setup.target !== null) return setup;
  const specification = seasonalModel(period);
  const model = resolveDefault(specification);
  if (JSON.stringify(setup.models.find(({ name }) => name === model.name)) === JSON.stringify(model)) return setup;
  const length = period.unit === 'rows' ? `${Number(period.length.toFixed(1))} rows` : specification.period;
  emitter.remark(`Found a cycle of ${length}; the seasonal model uses it.`, segment.cursor - 1);
  return joinModel(segment, model, run.retained, setup);
}

/** Gives the detector the rows up to `end`, or to the first with a finding, and raises what is found. */
function detect(run: Run, setup: Setup, emitter: Emitter, end: number, scores: readonly ParameterScores[]): void {
  const [{ retained, columns, detector }, { observer, key }] = [run, emitter];
  const segment = run.restartAt === null ? run.segment : null;
  const findings = examineRows(columns, detector, end, {
    retained,
    setup,
    context: contextOf(columns, retained, segment, segment ? scores : [], setup),
    steps: gridSteps(segment),
    onStatistic: observer?.statistic.bind(observer, key),
  });
  run.lastRowRead = Math.max(run.lastRowRead, columns.cursor - 1);
  for (const finding of findings) raise(run, finding, setup, emitter);
  for (const finding of findings) {
    if (finding.kind !== 'change' || finding.severity === 'minor') continue;
    followMajorChange(columns, detector, setup);
    restartAtChange(run, setup, finding.startRow);
  }
}

/** Takes the retained rows as far as they go. Returns the setup, which is a new one if a model has joined. */
function advance(run: Run, first: Setup, emitter: Emitter, isFinal: boolean): Setup {
  const [{ retained, columns }, end] = [run, retainedEnd(run.retained)];
  let [setup, parameters]: [Setup, readonly ParameterScores[]] = [first, []];
  for (;;) {
    // The columns' own models need no warm-up, so the rows are examined while a segment waits for its.
    const scored = run.restartAt === null ? run.segment!.cursor : Math.min(run.restartAt + WARM_UP_ROWS, end);
    if (columns.cursor < scored) {
      detect(run, setup, emitter, scored, parameters);
      continue;
    }
    const segment = openWaiting(run, setup, isFinal);
    if (!segment) return setup;
    const { cursor } = segment;
    const boundary = boundaryAfter(segment, segment.learned, setup.options.batchSize);
    if (cursor === boundary) {
      learnSegment(segment, retained, setup, false);
      setup = followSeason(run, segment, setup, emitter);
      report(run, segment, setup, emitter);
    } else if (cursor < end) {
      const scores = scoreSegment(segment, retained, setup, Math.min(boundary, end), columns.cursor);
      storeSurprise(retained, cursor, setup.target, scores);
      ({ parameters } = scores);
      remarkOnClasses(run, segment, setup, emitter, cursor);
    } else return setup;
  }
}

export interface DecodedRows {
  readonly columns: Columns;
  readonly time: Float64Array;
  /** The positions of the rows that could not be read. */
  readonly bad: ReadonlySet<number>;
}

/** Runs some rows, and returns the setup after them. */
export function runRows(run: Run, { columns, time, bad }: DecodedRows, setup: Setup, emitter: Emitter): Setup {
  const [{ retained }, { target, layout, options }] = [run, setup];
  const [start, missing] = [retainedEnd(retained), constantColumn('missing', time.length)];
  const faults = withTemporaries(() => {
    // The detector sees the target's prediction errors in place of its cells.
    const watched = columns.map((column, index) => (index === target ? temporaryCopy(column) : column));
    for (const index of labelColumns(setup)) watched[index] = missing;
    const found = watchQuality(run.quality, watched, bad, start, options.falseAlarmEvery);
    retain(retained, columns, watched, layout.time ? time : missing, run.columns.cursor);
    return found;
  });
  if (target !== null) clearSurprise(retained, start, target);
  emitter.observer?.rows(emitter.key, observed(run, setup, start, start + time.length));
  for (const finding of run.unraised.splice(0)) raise(run, finding, setup, emitter, start);
  for (const fault of faults) raise(run, fault, setup, emitter);
  return advance(run, setup, emitter, false);
}

/** Learns the last rows and reports what is still open. Returns the setup after them. */
export function finishRun(run: Run, before: Setup, emitter: Emitter): Setup {
  for (const finding of run.unraised.splice(0)) raise(run, finding, before, emitter);
  const setup = advance(run, before, emitter, true);
  const { segment, retained } = run;
  const burst = settleBurst(run.detector, contextOf(run.columns, retained, segment, [], setup), run.lastRowRead, true);
  if (burst) raise(run, burst, setup, emitter);
  if (!segment) return setup;
  const gains = new Map(segment.cursor === segment.reported ? run.lastEvidence : []);
  learnSegment(segment, retained, setup, true);
  report(run, segment, setup, emitter);
  if (gains.size === 0 && segment.cursor > segment.scoredFrom) return setup;
  // No row is new, but an estimate may just have been improved.
  run.lastEvidence = candidateEvidence(segment, setup);
  for (const [name, evidence] of run.lastEvidence)
    evidence.conditionalLogEvidence += gains.get(name)?.conditionalLogEvidence ?? 0;
  return setup;
}
