import type { Random } from '../../src/numerics/random.js';
import { halfway, round, type Scenario } from '../scenario.js';

export const lifetimes: Scenario = {
  name: 'lifetimes',
  summary:
    'Dependent pairs of Weibull lifetimes, some censored. Halfway, the first part wears out three times as fast.',
  defaultRows: 3000,
  flags: '--config scenarios/fields/lifetimes.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    const dependence = 0.8;
    for (let row = 0; row < rows; row++) {
      // A geometric frailty that the two parts share gives the Ali–Mikhail–Haq copula.
      const frailty = Math.ceil(Math.log(random.uniform()) / Math.log(dependence));
      const hazard = (): number => Math.log((Math.exp(random.gamma(1) / frailty) - dependence) / (1 - dependence));
      const [first, second] = [hazard() ** (1 / 2) / (row < halfway(rows) ? 1 : 3), hazard() ** (1 / 3)];
      const end = 0.3 + 3 * random.uniform();
      const seen = (time: number): number => Math.max(round(Math.min(time, end)), 1e-4);
      yield { time1: seen(first), failed1: Number(first < end), time2: seen(second), failed2: Number(second < end) };
    }
  },
};

/** The settings of Annis, Evans, Miller and Palmeri (2019), under which 91.8% of responses are correct. */
function race(random: Random, delay: number): { correct: number; seconds: number } {
  const [error, hit] = [1, 3.5].map((drift) => (1.4 - random.uniform()) / Math.max(drift + random.normal(), 0));
  const first = Math.min(error, hit);
  return first < Infinity ? { correct: Number(hit < error), seconds: round(delay + first) } : race(random, delay);
}

export const decisions: Scenario = {
  name: 'decisions',
  summary: 'Choices and response times in two conditions that do not differ. Halfway, responses slow by 0.2 s.',
  defaultRows: 2400,
  flags: '--config scenarios/fields/decisions.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) {
      yield {
        condition: random.uniform() < 0.5 ? 'speed' : 'accuracy',
        ...race(random, row < halfway(rows) ? 0.3 : 0.5),
      };
    }
  },
};
