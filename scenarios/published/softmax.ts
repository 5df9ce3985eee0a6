import { softmax } from '../../src/numerics/log-space.js';
import { dot } from '../../src/numerics/statistics.js';
import { numbered, round, type Scenario } from '../scenario.js';

const INPUTS = 10;
const CLASSES = 4;

export const publishedSoftmax: Scenario = {
  name: 'published-softmax',
  summary: 'y is one of four classes, by softmax on ten inputs, with weights drawn from the prior.',
  defaultRows: 100_000,
  flags: '--config scenarios/published/softmax.yaml',
  changeRows: () => [],
  *generate(random, rows) {
    const weights = Array.from({ length: CLASSES }, () => random.normals(INPUTS + 1));
    for (let row = 0; row < rows; row++) {
      const inputs = Array.from({ length: INPUTS }, () => round(random.normal()));
      const logits = weights.map((own) => own[INPUTS] + dot(inputs, own));
      yield { ...numbered('x', inputs), y: random.categorical(softmax(logits)) };
    }
  },
};
