import { halfway, round, type Scenario } from '../scenario.js';

export const regression: Scenario = {
  name: 'regression',
  summary: 'y = 1 + 2 x1 - x2 + noise, until the sign of x2 flips; no column changes alone',
  defaultRows: 10_000,
  flags: '--target y',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) {
      const [x1, x2] = [round(random.normal()), round(random.normal())];
      const slope = row < halfway(rows) ? -1 : 1;
      yield { x1, x2, y: round(1 + 2 * x1 + slope * x2 + random.normal()) };
    }
  },
};
