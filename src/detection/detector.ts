// Turns the models' view of each row into findings. Restarts, ranks and scores give change points, which are graded.
import { LEAST_HAZARD } from '../models/series/column.js';
import { argMax, sum } from '../numerics/statistics.js';
import { addChangePoint, judgeChanges } from './changes.js';
import { examineColumn, restartAt } from './columns.js';
import { TUNING } from './constants.js';
import type { Context } from './context.js';
import { addFeatures, examineFeature, weightsOf } from './features.js';
import type { Finding } from './finding.js';
import { examineOutlier, settleBurst } from './outliers.js';
import { examineMemory, examineScore, placesOf } from './scores.js';
import { type Detector, type Scored, type Source, watchedAt } from './state.js';
import type { Ranked, Statistic } from './statistic.js';
import { clearStatistic, leadingAlternative, likeliestSpan, logFactorsOf } from './statistic.js';

/** How the false-alarm budget is shared. It holds until a finding, or until features are added. */
export interface Allocation {
  readonly sources: readonly (Source & { readonly statistic: Statistic; readonly share: number })[];
  /** The state of each of the context's scores. */
  readonly scores: readonly Scored[];
}

export function allocate(detector: Detector, context: Context): Allocation {
  const { varianceWeight, derivedWeight } = TUNING;
  const weighted: (Source & { weight: number })[] = [];
  const add = (kind: Source['kind'], place: number, weight: number): number => weighted.push({ kind, place, weight });
  context.columns.forEach(({ kind }, place) => {
    if (kind !== 'category') add('column', place, 1 - varianceWeight);
    if (kind !== 'category') add('variance', place, varianceWeight);
    if (kind === 'number') for (const each of [0, 1]) add('memory', 2 * place + each, derivedWeight / 16);
  });
  weightsOf(detector, context).forEach((weight, place) => add('feature', place, weight));
  const places = placesOf(detector, context.scores);
  context.scores.forEach(({ weight }, at) => add('score', places[at], weight * derivedWeight * context.columns.length));
  const total = sum(weighted.map(({ weight }) => weight));
  const sources = weighted.map(({ kind, place, weight }) => {
    return { kind, place, statistic: watchedAt(detector, { kind, place }).statistic, share: weight / total };
  });
  return { sources, scores: places.map((place) => detector.scores[place]) };
}

/** The posterior odds at which a column's models take a restart. A long calm stream then keeps within the budget. */
export function restartOdds({ columns, falseAlarmEvery }: Context): number {
  return Math.max(LEAST_HAZARD * falseAlarmEvery, 1) * columns.length;
}

/** Makes a change point of the statistic that counts for most. */
function raiseLargest(detector: Detector, context: Context, { sources }: Allocation, row: number): void {
  const { kind, place, statistic } = sources[argMax(sources.map((each) => each.share * each.statistic.value))];
  const column = kind === 'column' || kind === 'variance' ? detector.columns[place] : null;
  // A young restart that is already the more probable will place the change better, within a few rows.
  const restart = column && context.columns[place].model!.restarts[0];
  if (restart && restart.probability > 0.5 && restart.readings <= 2 * TUNING.firstSpan) return;
  const { since = 0, means }: Partial<Ranked & Scored> = watchedAt(detector, { kind, place });
  const earliest = column ? Math.max(column.start, column.since) + TUNING.firstSpan : since;
  const [alternative, logBayesFactor, end] = [leadingAlternative(statistic), Math.log(statistic.value), row + 1];
  const logFactors = logFactorsOf(statistic, alternative, end);
  const start = end - likeliestSpan(logFactors, end - earliest, Math.max(means?.[alternative] ?? 1, 1));
  clearStatistic(statistic);
  if (!column) return addChangePoint(detector, { kind, place, start, alternative, logBayesFactor, past: null }, row);
  const found = restartAt(column, start, logBayesFactor, context.columns[place], end);
  if (found) addChangePoint(detector, { kind: 'column', place, ...found }, row);
}

/**
 * Examines a row that the columns' models have just taken, and adds what it finds to `findings`. Returns the Bayes
 * factor of a change, summed over start rows and averaged over the series.
 */
export function examineRow(
  detector: Detector,
  context: Context,
  allocation: Allocation,
  row: number,
  findings: Finding[],
): number {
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
  for (let at = 0, { sources } = allocation; at < sources.length; at++)
    total += sources[at].share * sources[at].statistic.value;
  if (total > falseAlarmEvery) raiseLargest(detector, context, allocation, row);
  if (detector.pending.length > 0) judgeChanges(detector, context, row, findings);
  const outlier = settleBurst(detector, context, row);
  if (outlier) findings.push(outlier);
  if (row + 1 >= detector.nextFeatures) addFeatures(detector, context, row + 1);
  return total;
}
