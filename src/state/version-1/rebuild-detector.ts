// Version 1 had another detector, and no per-column models. Both are rebuilt by taking the retained rows through them.
import type { Finding } from '../../detection/finding.js';
import { startDetector } from '../../detection/state.js';
import { resolveDefault } from '../../monitor/choose-setup.js';
import { examineRows, followMajorChange, startColumnModels } from '../../monitor/column-models.js';
import { separateModels } from '../../monitor/default-models.js';
import { contextOf } from '../../monitor/detector-context.js';
import { candidateEvidence } from '../../monitor/learn.js';
import type { Setup } from '../../monitor/model-set.js';
import type { ResolvedOptions } from '../../monitor/options.js';
import { WARM_UP_ROWS } from '../../monitor/profile.js';
import { joinModel } from '../../monitor/rejoin.js';
import { retainedEnd, retainedRows, storeSurprise } from '../../monitor/row-buffer.js';
import { restartAtChange, type Run } from '../../monitor/run.js';
import { gridSteps } from '../../monitor/segment.js';
import { type Settled, setupOf, type Stream } from '../../monitor/stream-state.js';

/** All that is kept of a version 1 detector. Rows are numbered within the key. */
export interface FormerDetector {
  /** The first rows of the latest segments, the current one's included. It is empty before the first change. */
  readonly breaks: number[];
  /** How many rows had been read when the last change was reported, or 0. */
  readonly alerted: number;
  /** The first row that was never examined. It is behind the stream while a segment waits for its warm-up. */
  readonly frontier: number;
  /** The first and last rows of the latest outliers. `reported` is also set if a change accounted for them. */
  readonly burst: { readonly start: number; readonly last: number; readonly reported: boolean } | null;
}

/** In rows. Version 1 merged changes that began this close, and took one this near the last alert for a new one. */
const START_TOLERANCE = 10;
/** A change found more rows ago than this was missed by version 1, and was not about to be reported by it. */
const RECENT_ROWS = 128;

function isUnsent(finding: Finding, { breaks, alerted, frontier, burst }: FormerDetector): boolean {
  const { startRow, row } = finding;
  if (finding.kind === 'outlier')
    return startRow >= frontier || (burst !== null && !burst.reported && finding.endRow >= burst.start);
  const isKnown =
    startRow < alerted - START_TOLERANCE || breaks.some((each) => Math.abs(each - startRow) <= START_TOLERANCE);
  return !isKnown && row >= frontier - RECENT_ROWS;
}

/** Examines all the retained rows. Returns the run, whose `unraised` are the findings that version 1 had not sent. */
function reexamine(old: Run, former: FormerDetector, setup: Setup): Run {
  const { retained, segment } = old;
  const [end, { layout, seed, target }] = [retainedEnd(retained), setup];
  // From the frontier on, version 1 had not yet replaced the target's values by its prediction errors.
  if (target !== null) {
    const { surprise } = retainedRows(retained, former.frontier, end);
    storeSurprise(retained, former.frontier, target, { surprise, errors: surprise.map(() => NaN) });
  }
  const [columns, detector] = [
    startColumnModels(setup, retained.start),
    startDetector(layout.columns.length, seed, retained.start),
  ];
  const scoredFrom = Math.min((segment?.start ?? end) + WARM_UP_ROWS, end);
  const unraised: Finding[] = [];
  while (columns.cursor < end) {
    const isScored = segment !== null && columns.cursor >= scoredFrom;
    const examination = {
      retained,
      setup,
      context: contextOf(columns, retained, null, [], setup),
      steps: gridSteps(isScored ? segment : null),
    };
    for (const finding of examineRows(columns, detector, isScored ? end : scoredFrom, examination)) {
      if (finding.kind === 'change' && finding.severity === 'major') followMajorChange(columns, detector, setup);
      if (isUnsent(finding, former)) unraised.push(finding);
    }
  }
  const [start = -1, { burst }] = [former.breaks.at(-1), former];
  if (former.alerted > 0 && start > (detector.reported?.start ?? -Infinity) + START_TOLERANCE)
    detector.reported = { start, row: former.alerted - 1, size: Infinity, source: null };
  if (burst?.reported && detector.burst && detector.burst.last <= burst.last) detector.burst = null;
  detector.minorChanges = 0;
  return { ...old, columns, detector, unraised };
}

/** Adds the default models that version 1 lacked, in the way that a seasonal model is added mid-segment. */
function addDefaults(settled: Settled, options: ResolvedOptions): Settled {
  const { defaults, target, layout, run } = settled;
  const width = layout.columns.filter(({ kind }) => kind !== 'category').length;
  if (!defaults || target !== null || width === 0) return settled;
  const [added, { segment }] = [separateModels(width).map(resolveDefault), run];
  if (!segment) return { ...settled, defaults: [...defaults, ...added] };
  let setup = setupOf(settled, options);
  for (const model of added) {
    setup = joinModel(segment, model, run.retained, setup);
    segment.candidates.at(-1)!.reportedLogEvidence = candidateEvidence(segment, setup).at(-1)![1].logEvidence;
  }
  return { ...settled, defaults: setup.models };
}

/** Gives a stream of version 1 its detector. The fields that version 1 lacks are still as in a new run. */
export function rebuildDetector(
  stream: Stream & { readonly settled: Settled },
  former: FormerDetector,
  options: ResolvedOptions,
): Stream {
  const run = reexamine(stream.settled.run, former, setupOf(stream.settled, options));
  const settled = addDefaults({ ...stream.settled, run }, options);
  const change = run.unraised.findLast((finding) => finding.kind === 'change' && finding.severity === 'major');
  if (change) restartAtChange(run, setupOf(settled, options), change.startRow);
  return { ...stream, settled };
}
