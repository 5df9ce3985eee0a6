import { numbered, type Scenario } from '../scenario.js';
import { autoregression, changing } from './series.js';

const logistic = (x: number): number => 1 / (1 + Math.exp(-x));

/** One kind of change each, halfway through. */
export const changeScenarios: readonly Scenario[] = [
  changing(
    'small-shift',
    'the mean rises by half a standard deviation',
    (random) => (row, at) => random.normal() + (row < at ? 0 : 0.5),
  ),
  changing(
    'variance-fall',
    'the variance halves',
    (random) => (row, at) => random.normal() * (row < at ? 1 : Math.SQRT1_2),
  ),
  changing('decorrelation', 'a correlation of 0.8 vanishes, and neither margin changes', (random) => (row, at) => {
    const [x1, own] = [random.normal(), random.normal()];
    return { x1, x2: row < at ? 0.8 * x1 + 0.6 * own : own };
  }),
  changing(
    'new-cluster',
    'a third cluster, with a fifth of the rows, appears between two',
    (random) => (row, at) => random.normal() + [-5, 5, 0][random.categorical([2, 2, row < at ? 0 : 1])],
  ),
  changing('category-shift', 'shares of 50, 30 and 20% become 35, 30 and 35%', (random) => (row, at) => ({
    status: ['ok', 'slow', 'failed'][random.categorical(row < at ? [50, 30, 20] : [35, 30, 35])],
  })),
  changing('hidden-step', 'AR(1) at 0.99 steps up by 1.5 of its standard deviations', (random) => {
    const next = autoregression(0.99, random);
    return (row, at) => next() + (row < at ? 0 : 1.5 / Math.sqrt(1 - 0.99 ** 2));
  }),
  changing(
    'two-steps',
    'the mean rises by 2 standard deviations, and by 2 more 100 rows later',
    (random) => (row, at) => random.normal() + (row < at ? 0 : row < at + 100 ? 2 : 4),
    [100],
  ),
  changing(
    'ramp',
    'the mean starts to climb by one standard deviation every 500 rows',
    (random) => (row, at) => random.normal() + Math.max(row - at, 0) / 500,
  ),
  changing(
    'one-of-twenty',
    'of 20 columns, x7 rises by one standard deviation',
    (random) => (row, at) =>
      numbered(
        'x',
        Array.from({ length: 20 }, (_, index) => random.normal() + (index === 6 && row >= at ? 1 : 0)),
      ),
  ),
  {
    ...changing(
      'input-drift',
      'x1 rises by one standard deviation, and y follows by the same rule',
      (random) => (row, at) => {
        const [x1, x2] = [random.normal() + (row < at ? 0 : 1), random.normal()];
        return { x1, x2, y: 1 + 2 * x1 - x2 + random.normal() };
      },
    ),
    flags: '--target y',
  },
  {
    ...changing('label-flip', 'the effect of x2 on a yes-or-no label changes sign', (random) => (row, at) => {
      const [x1, x2] = [random.normal(), random.normal()];
      return { x1, x2, y: random.uniform() < logistic(x1 + (row < at ? 1.5 : -1.5) * x2) ? 'yes' : 'no' };
    }),
    flags: '--target y',
  },
];
