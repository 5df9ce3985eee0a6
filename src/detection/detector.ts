// Turns the models' view of each row into findings. Restarts, ranks and scores give change points, which are then graded.
import { LEAST_HAZARD } from '../models/series/column.js';
import { sum } from '../numerics/statistics.js';
import { addChangePoint, judgeChanges } from './changes.js';
import { examineColumn, restartAt } from './columns.js';
import { TUNING } from './constants.js';
import type { Context } from './context.js';
import { addFeatures, examineFeature, weightsOf } from './features.js';
import type { Finding } from './finding.js';
import { examineOutlier, settleBurst } from './outliers.js';
import { examineMemory, examineScore, statesOf } from './scores.js';
import { type Detector, type Scored, type ScoreState, type Source, watchedAt } from './state.js';
import { clearStatistic, leadingAlternative, likeliestStart, type Statistic } from './statistic.js';

/** How the false-alarm budget is shared. It holds until a finding, or until features are added. */
export interface Allocation {
  readonly sources: readonly (Source & { readonly statistic: Statistic; readonly share: number })[];
  /** The state of each of the context's scores. */
  readonly scores: readonly ScoreState[];
}

export function allocate(detector: Detector, context: Context): Allocation {
  const scores = statesOf(detector, context.scores);
  const places = new Map(detector.scores.map((state, place) => [state, place]));
  const weighted = [
    ...context.columns.flatMap(({ model }, place) => (model ? [{ kind: 'column' as const, place, weight: 1 - TUNING.varianceWeight }, { kind: 'variance' as const, place, weight: TUNING.varianceWeight }] : [])),
    ...detector.memory.flatMap((_, place) =>
      context.columns[place >> 1].kind === 'number' ? { kind: 'memory' as const, place, weight: TUNING.derivedWeight / 16 } : [],
    ),
    ...weightsOf(detector, context).map((weight, place) => ({ kind: 'feature' as const, place, weight })),
    ...context.scores.map(({ weight }, at) => ({
      kind: 'score' as const,
      place: places.get(scores[at])!,
      weight: weight * TUNING.derivedWeight * context.columns.length,
    })),
  ];
  const total = sum(weighted.map(({ weight }) => weight));
  const sources = weighted.map(({ weight, ...source }) => ({ ...source, statistic: watchedAt(detector, source).statistic, share: weight / total }));
  return { sources, scores };
}

/** The posterior odds at which a column's models take a restart. A long calm stream then keeps within the budget. */
export function restartOdds({ columns, falseAlarmEvery }: Context): number {
  return Math.max((TUNING.restartOdds / 30) * LEAST_HAZARD * falseAlarmEvery, 1) * columns.length;
}

/** Makes a change point of the statistic that counts for most. */
function raiseLargest(detector: Detector, context: Context, { sources }: Allocation, row: number): void {
  const { kind, place, statistic } = sources.reduce((a, b) => (b.share * b.statistic.value > a.share * a.statistic.value ? b : a));
  const alternative = leadingAlternative(statistic);
  const logBayesFactor = Math.log(statistic.value);
  const column = kind === 'column' || kind === 'variance' ? detector.columns[place] : null;
  // A young restart that is already the more probable will place the change better, within a few rows.
  const restart = column && context.columns[place].model!.restarts[0];
  if (restart && restart.probability > 0.5 && restart.readings <= 2 * TUNING.firstSpan) return;
  const since = column ? Math.max(column.start, column.since) + TUNING.firstSpan : kind === 'feature' ? detector.features[place].since : 0;
  const { means = [] } = watchedAt(detector, { kind, place }) as Partial<Scored>;
  const start = likeliestStart(statistic, alternative, since, row + 1, Math.log(Math.max(means[alternative] ?? 1, 1)));
  clearStatistic(statistic);
  if (!column) return addChangePoint(detector, { kind, place, start, alternative, logBayesFactor, past: null }, row);
  const found = restartAt(column, start, logBayesFactor, context.columns[place], row + 1);
  if (found) addChangePoint(detector, { kind: 'column', place, ...found }, row);
}

/**
 * Examines a row that the columns' models have just taken, and adds what it finds to `findings`. Returns the Bayes
 * factor of a change, summed over start rows and averaged over the series.
 */
export function examineRow(detector: Detector, context: Context, allocation: Allocation, row: number, findings: Finding[]): number {
  const { columns, scores, falseAlarmEvery } = context;
  const suspicious = Math.sqrt(falseAlarmEvery);
  for (let place = 0; place < columns.length; place++) {
    const found = examineColumn(detector.columns[place], columns[place], row, detector.random, suspicious);
    if (found) addChangePoint(detector, { kind: 'column', place, ...found }, row);
    if (columns[place].kind === 'number') examineMemory(detector, place, row, columns[place].forecast);
    if (columns[place].forecast.surprise > 0) examineOutlier(detector, context, place, row);
  }
  for (const feature of detector.features) examineFeature(feature, detector, context, row);
  for (let at = 0; at < scores.length; at++) {
 const { start, values, terms } = scores[at];
 examineScore(allocation.scores[at], row, values[row - start], terms?.[row - start]);
}

  let total = 0;
  for (const { statistic, share } of allocation.sources) total += share * statistic.value;
  if (total > falseAlarmEvery) raiseLargest(detector, context, allocation, row);
  if (detector.pending.length > 0) judgeChanges(detector, context, row, findings);
  const outlier = settleBurst(detector, context, row);
  if (outlier) findings.push(outlier);
  if (row + 1 >= detector.nextFeatures) addFeatures(detector, context, row + 1);
  return total;
}
