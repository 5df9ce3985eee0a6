import { engineFor } from '../../inference/choose.js';
import { rowCount, sliceRows } from '../../numerics/columns.js';
import { mean } from '../../numerics/statistics.js';
import { type Estimator, needsParameters, type Result, type Target } from '../estimator.js';
import { sweepCost } from '../parts/posterior.js';
import type { Runner } from '../runner.js';

const [FIRST_BATCH, LARGEST_BATCH] = [32, 500];
/** About how many times the particle filter of a Dirichlet process assigns each row. */
const SWEEPS = 2000;

function estimate({ factor, rows, settings }: Target, runner: Runner): Result {
  const length = rowCount(rows);
  const metered = { ...factor, parametric: factor.parametric && runner.metered(factor.parametric) };
  // The rows are all in memory already, and an archive's error would be the same in every replicate.
  const engine = engineFor(metered, 'sgais', { ...settings, history: settings.history ?? 2 * length + 100 });
  const diagnostics = new Map<string, number>();
  const once = (): number[] => {
    const state = engine.start(String(runner.random.uniform()));
    for (let start = 0; start < length;) {
      const batch = sliceRows(rows, start, start + Math.min(Math.max(start, FIRST_BATCH), LARGEST_BATCH));
      engine.score(state, batch, { logDensity: new Float64Array(rowCount(batch)) });
      start += rowCount(batch);
      engine.learn(state, start === length);
    }
    const { logEvidence, variance, diagnostic } = engine.estimate(state);
    if (factor.allocation && !factor.parametric) runner.spend(SWEEPS * sweepCost(factor.allocation, rows));
    if (diagnostic) diagnostics.set(diagnostic, variance);
    return [logEvidence];
  };
  const { logEvidence, variance } = runner.replicate(once, ([logEvidences]) => mean(logEvidences));
  return { logEvidence, variance: Math.max(variance, ...diagnostics.values()), warnings: [...diagnostics.keys()] };
}

export const sgais: Estimator = {
  summary: "The monitor's own engine",
  whyUnsuitable: (factor) => (factor.allocation ? null : needsParameters(factor)),
  estimate,
};
