import { logMeanExp } from '../../numerics/log-space.js';
import { mean, variance } from '../../numerics/statistics.js';
import type { Posterior, Result } from '../estimator.js';
import type { Runner } from '../runner.js';
import { incrementsOf, MOVES_PER_RUNG, pilot, priorPoints, temper } from './ladder.js';

/** Rungs this close leave the corrected trapezoid rule an error of a hundredth of a nat or so. */
const OVERLAP = 0.85;
const DRAWS = 56;
/** In nats. */
const TOLERATED_GAP = 0.1;

/** The three estimates that one set of draws from the power posteriors gives. `main` is the one to report. */
export function fromPowerPosteriors(target: Posterior, runner: Runner, main: 'corrected' | 'steppingstone'): Result {
  const { random } = runner;
  const ladder = pilot(target, OVERLAP, random);
  const temperatures = [0, ...ladder.rungs.map(({ temperature }) => temperature)];
  const once = (): number[] => {
    const start = priorPoints(target.form, ladder.path, DRAWS, random);
    const draws = temperatures.map((_, rung) => (rung === 0 ? [...incrementsOf(start)] : []));
    temper(ladder, start, random, MOVES_PER_RUNG, (rung, increments) => draws[rung + 1].push(...increments));
    let [plain, correction, steppingstone] = [0, 0, 0];
    for (let rung = 1; rung < draws.length; rung++) {
      const [step, below, above] = [temperatures[rung] - temperatures[rung - 1], draws[rung - 1], draws[rung]];
      plain += (step * (mean(below) + mean(above))) / 2;
      correction -= (step * step * (variance(above) - variance(below))) / 12;
      steppingstone += logMeanExp(below.map((logLikelihood) => step * logLikelihood));
    }
    return [plain, plain + correction, steppingstone];
  };
  const estimates = ([plain, corrected, steppingstone]: Float64Array[]): Record<string, number> => ({
    plain: mean(plain),
    corrected: mean(corrected),
    steppingstone: logMeanExp(steppingstone),
  });
  runner.extend(1.75);
  const result = runner.replicate(once, (figures) => estimates(figures)[main]);
  const { [main]: logEvidence, ...alternatives } = estimates(result.figures);
  const gap = Math.abs(logEvidence - (alternatives.corrected ?? alternatives.steppingstone));
  const isUneven = main === 'corrected' && gap > TOLERATED_GAP + 3 * Math.sqrt(result.variance);
  const warnings = isUneven
    ? ['it disagrees with steppingstone on the same draws, as it does under a vague prior']
    : [];
  return { ...result, alternatives, warnings };
}
