import { logSumExp, softmax } from '../numerics/log-space.js';
import type { Random } from '../numerics/random.js';
import { resample } from './particles.js';
import { logMeanVariance, nextTemperatureStep } from './weights.js';

/** Distributions proportional to start(θ) · exp(λ · increment(θ)), for temperatures λ from 0 to 1. */
export interface Path {
  increments(particles: Float64Array): Float64Array;
  /** Moves the particles in place, keeping the distribution at `temperature`. */
  move(particles: Float64Array, temperature: number): void;
}

export interface Population {
  readonly particles: Float64Array;
  readonly logWeights: Float64Array;
}

export interface Schedule {
  readonly targetEss: number;
  readonly resample: boolean;
  /** The last step allowed takes all the temperature that remains. */
  readonly maximumSteps: number;
}

export interface Annealed extends Population {
  /** The log of the ratio of the normalising constants at the two ends. */
  readonly logRatio: number;
  /** Of `logRatio`, if the moves mix perfectly. */
  readonly variance: number;
  readonly steps: number;
}

export function equallyWeighted(particles: Float64Array, dimension: number): Population {
  return { particles, logWeights: new Float64Array(particles.length / dimension) };
}

/** Tempers a population from one end of a path to the other: reweight, resample, move. */
export function anneal(population: Population, path: Path, schedule: Schedule, random: Random): Annealed {
  let { particles, logWeights } = population;
  let [temperature, logRatio, variance, steps] = [0, 0, 0, 0];
  while (temperature < 1) {
    const increments = path.increments(particles).map((value) => (Number.isFinite(value) ? value : -1e300));
    const remaining = 1 - temperature;
    const step =
      ++steps < schedule.maximumSteps ? nextTemperatureStep(increments, remaining, schedule.targetEss) : remaining;
    temperature = step === remaining ? 1 : temperature + step;

    const reweighted = logWeights.map((logWeight, index) => logWeight + step * increments[index]);
    const total = logSumExp(reweighted);
    logRatio += total - logSumExp(logWeights);
    variance += logMeanVariance(increments.map((value) => step * value));
    logWeights = reweighted.map((logWeight) => logWeight - total);

    if (schedule.resample) {
      particles = resample(particles, softmax(logWeights), logWeights.length, random.uniform());
      logWeights.fill(0);
    }
    path.move(particles, temperature);
  }
  return { particles, logWeights, logRatio, variance, steps };
}
