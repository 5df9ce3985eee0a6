import { dot } from '../../src/numerics/statistics.js';
import { numbered, round, type Scenario } from '../scenario.js';

export const publishedLinear: Scenario = {
  name: 'published-linear',
  summary: 'y is linear in five inputs, with unit noise and coefficients drawn from the prior.',
  defaultRows: 100_000,
  flags: '--config scenarios/published/linear.yaml',
  changeRows: () => [],
  *generate(random, rows) {
    const [intercept, ...slopes] = random.normals(6);
    for (let row = 0; row < rows; row++) {
      const inputs = slopes.map(() => round(random.normal()));
      yield { ...numbered('x', inputs), y: round(intercept + dot(slopes, inputs) + random.normal()) };
    }
  },
};
