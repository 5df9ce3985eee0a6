import { halfway, round, type Scenario } from '../scenario.js';

export const steady: Scenario = {
  name: 'steady',
  summary: 'Standard normal values that never change',
  defaultRows: 10_000,
  changeRows: () => [],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) yield { value: round(random.normal()) };
  },
};

export const meanShift = changingNormal('mean-shift', 'The mean rises by one standard deviation', 1, 1);

export const varianceShift = changingNormal('variance-shift', 'The standard deviation doubles', 0, 2);

/** Standard normal values that take on a new mean and standard deviation halfway. */
function changingNormal(name: string, summary: string, mean: number, standardDeviation: number): Scenario {
  return {
    name,
    summary,
    defaultRows: 10_000,
    changeRows: (rows) => [halfway(rows)],
    *generate(random, rows) {
      for (let row = 0; row < rows; row++) {
        const noise = random.normal();
        yield { value: round(row < halfway(rows) ? noise : mean + standardDeviation * noise) };
      }
    },
  };
}
