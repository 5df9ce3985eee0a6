import { sgaisEngine } from '../../inference/sgais.js';
import { rowCount, sliceRows } from '../../numerics/columns.js';
import { mean } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';

const [FIRST_BATCH, LARGEST_BATCH] = [32, 500];

export const sgais = sampling({ summary: "The monitor's own engine" }, ({ form, factor, rows, settings }, trial) => {
  const length = rowCount(rows);
  // The rows are all in memory already, and an archive's error would be the same in every replicate.
  const engine = sgaisEngine(form, factor.responses.length, {
    ...settings,
    history: settings.history ?? 2 * length + 100,
  });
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
    if (doubt) doubts.set(doubt, variance);
    return [logEvidence];
  };
  const { logEvidence, variance } = trial.replicate(once, ([logEvidences]) => mean(logEvidences));
  return { logEvidence, variance: Math.max(variance, ...doubts.values()), warnings: [...doubts.keys()] };
});
