import type { ParameterScores } from '../detection/context.js';
import { withTemporaries } from '../numerics/pool.js';
import { scoreCandidate, type Scores, spansSegments } from './candidate.js';
import { averageScores } from './model-average.js';
import type { Setup } from './model-set.js';
import { typeOf } from './options.js';
import { admitClasses } from './rejoin.js';
import type { RetainedRows, RowSurprise } from './row-buffer.js';
import { batchAt, modelSetOf, type Segment } from './segment.js';

/** A model less probable than this gives the detector no scores. */
const LEAST_SCORED = 0.05;

export interface SegmentScores extends RowSurprise {
  /** The scores of the probable candidates' parameters, unless the detector has examined all the rows already. */
  readonly parameters: readonly ParameterScores[];
}

/** Scores rows from the cursor towards `limit`, and moves it past them. The detector has `examined` the rows before that one. */
export function scoreSegment(
  segment: Segment,
  retained: RetainedRows,
  setup: Setup,
  limit: number,
  examined: number,
): SegmentScores {
  const [start, end] = [segment.cursor, admitClasses(segment, retained, setup, limit)];
  const { candidates } = modelSetOf(segment, setup);
  const spanning = candidates.map(spansSegments);
  const rest = 1 - (segment.weights[spanning.indexOf(true)] ?? 0);
  const found: ParameterScores[] = [];
  segment.cursor = end;
  return withTemporaries(() => {
    const batch = batchAt(segment, retained, setup, start, end);
    const scores = candidates.map((candidate, model) => {
      const probability = rest * segment.weights[model];
      const isWatched = spanning.includes(true) && typeOf(setup.models[model]).isPerColumn?.(setup.models[model]);
      const parameters = end > examined && probability >= LEAST_SCORED && !isWatched ? ([] as Scores[][]) : undefined;
      const own = scoreCandidate(candidate, segment.candidates[model], batch, setup.target !== null, parameters);
      const weight = probability / (parameters?.flat().length ?? 1);
      parameters?.forEach((each, part) => {
        const isRecurrent = Boolean(candidate.parts[part].factor.parametric?.recurrence);
        each.forEach((scores, coordinate) =>
          found.push({ model, part, coordinate, weight, isRecurrent, start, ...scores }),
        );
      });
      return own;
    });
    const weights = segment.weights.map((weight, place) => (spanning[place] && spanning.includes(false) ? 0 : weight));
    return { ...averageScores(scores, weights, batch, segment, setup), parameters: found };
  });
}
