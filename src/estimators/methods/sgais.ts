import { engineFor } from '../../inference/choose.js';
import { rowCount, sliceRows } from '../../numerics/columns.js';
import { mean } from '../../numerics/statistics.js';
import { type Estimator, needsParameters, type Result, type Target } from '../estimator.js';
import { seatingCost } from '../parts/posterior.js';
import type { Trial } from '../trial.js';

const [FIRST_BATCH, LARGEST_BATCH] = [32, 500];
/** About as many times as the engine seats each row of a mixture that has no parameters. */
const SEATINGS = 2000;

function estimate({ factor, rows, settings }: Target, trial: Trial): Result {
  const length = rowCount(rows);
  const metered = { ...factor, parametric: factor.parametric && trial.metered(factor.parametric) };
  // The rows are all in memory already, and an archive's error would be the same in every replicate.
  const engine = engineFor(metered, 'sgais', { ...settings, history: settings.history ?? 2 * length + 100 });
  const doubts = new Map<string, number>();
  const once = (): number[] => {
    const state = engine.start(String(trial.random.uniform()));
    for (let start = 0; start < length;) {
      const batch = sliceRows(rows, start, start + Math.min(Math.max(start, FIRST_BATCH), LARGEST_BATCH));
      engine.score(state, batch, { logDensity: new Float64Array(rowCount(batch)) });
      start += rowCount(batch);
      engine.learn(state, start === length);
    }
    const { logEvidence, variance, doubt } = engine.estimate(state);
    if (factor.allocation && !factor.parametric) trial.spend(SEATINGS * seatingCost(factor.allocation, rows));
    if (doubt) doubts.set(doubt, variance);
    return [logEvidence];
  };
  const { logEvidence, variance } = trial.replicate(once, ([logEvidences]) => mean(logEvidences));
  return { logEvidence, variance: Math.max(variance, ...doubts.values()), warnings: [...doubts.keys()] };
}

export const sgais: Estimator = {
  summary: "The monitor's own engine",
  objection: (factor) => (factor.allocation ? null : needsParameters(factor)),
  estimate,
};
