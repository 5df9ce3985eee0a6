import { numbered, type Scenario } from '../scenario.js';
import { autoregression, unchanging } from './series.js';

const FIVE_MINUTES = 300_000;
const ROWS_A_DAY = 288;

/** Streams that look eventful to a naive detector, but never change. */
export const quietScenarios: readonly Scenario[] = [
  unchanging(
    'heavy-tails',
    'independent Student-t values with 3 degrees of freedom',
    (random) => () => random.studentT(3),
  ),
  unchanging('log-normal', 'independent log-normal values', (random) => () => Math.exp(random.normal())),
  unchanging('counts', 'independent Poisson counts with mean 0.5', (random) => () => random.poisson(0.5)),
  unchanging(
    'bimodal',
    'two clusters, 6 standard deviations apart',
    (random) => () => random.normal() + 6 * random.integer(2),
  ),
  unchanging('categories', 'five categories with fixed shares', (random) => () => ({
    status: 'abcde'[random.categorical([0.5, 0.25, 0.15, 0.08, 0.02])],
  })),
  unchanging(
    'mostly-zero',
    'zero nine times in ten, else log-normal',
    (random) => () => (random.uniform() < 0.9 ? 0 : Math.exp(random.normal())),
  ),
  unchanging('autocorrelated', 'AR(1) with correlation 0.9', (random) => autoregression(0.9, random)),
  unchanging('near-random-walk', 'AR(1) with correlation 0.99', (random) => autoregression(0.99, random)),
  unchanging(
    'daily-cycle',
    'a daily sine wave of amplitude 3 in unit noise, every five minutes',
    (random) => (row) => ({
      time: Date.UTC(2024, 0, 1) + row * FIVE_MINUTES,
      value: 3 * Math.sin((2 * Math.PI * row) / ROWS_A_DAY) + random.normal(),
    }),
  ),
  unchanging(
    'trend',
    'a rise of one standard deviation every 500 rows',
    (random) => (row) => row / 500 + random.normal(),
  ),
  unchanging(
    'spikes',
    'normal values, with one in a thousand 10 to 30 deviations out',
    (random) => () =>
      random.uniform() < 0.001 ? (2 * random.integer(2) - 1) * (10 + 20 * random.uniform()) : random.normal(),
  ),
  unchanging('gaps', 'three normal columns with 5% of the cells missing', (random) => () => {
    const cell = (): number | null => (random.uniform() < 0.05 ? null : random.normal());
    return { x1: cell(), x2: cell(), x3: cell() };
  }),
  unchanging('wide', '50 normal columns, each correlated with the next at 0.8', (random) => () => {
    let value = random.normal();
    return numbered(
      'x',
      Array.from({ length: 50 }, () => (value = 0.8 * value + 0.6 * random.normal())),
    );
  }),
  unchanging('garch', 'GARCH(1, 1) returns with α = 0.1 and β = 0.88', (random) => {
    let [variance, value] = [1, 0];
    return () => (value = Math.sqrt((variance = 0.02 + 0.1 * value * value + 0.88 * variance)) * random.normal());
  }),
];
