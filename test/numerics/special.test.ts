import { expect, test } from 'vitest';
import {
  betaQuantile,
  gammaQuantile,
  normalQuantile,
  studentCdf,
  studentQuantile,
} from '../../src/numerics/distributions.js';
import { logSumExp, softmax } from '../../src/numerics/log-space.js';
import { logNormalCdf, normalCdf } from '../../src/numerics/normal-tail.js';
import { digamma, logGamma, logGammaHalfStep, trigamma } from '../../src/numerics/special.js';
import { relativeError } from '../streams.js';

// The expected values are SciPy's.

test.each([
  [0.1, 2.252712651734206, -10.423754940411076, 101.43329915079275],
  [0.5, 0.5723649429247, -1.9635100260214235, 4.93480220054468],
  [3.7, 1.428072326665388, 1.1671535393615113, 0.31003785767003833],
  [42, 114.03421178146169, 3.725717617937282, 0.02409521984367057],
  [1e6, 12815504.569147611, 13.81551005796419, 1.0000005000001667e-6],
])('log gamma and its derivatives at %d', (x, ...expected) => {
  [logGamma, digamma, trigamma].forEach((f, index) => expect(relativeError(f(x), expected[index])).toBeLessThan(1e-12));
});

test('two half steps of log gamma make log x, even where the plain difference has lost its digits', () => {
  for (const x of [0.7, 59.8, 1e3, 1e12])
    expect(logGammaHalfStep(x) + logGammaHalfStep(x + 0.5)).toBeCloseTo(Math.log(x), 11);
  expect(Math.abs(logGamma(1e12 + 1) - logGamma(1e12) - Math.log(1e12))).toBeGreaterThan(1e-5);
});

test.each([
  ['Cauchy', studentCdf(-2, 1), 0.14758361765043326],
  ['Student', studentCdf(1.3, 4.5), 0.871901956027983],
  ['Student tail', studentCdf(-6, 30), 6.971384383602382e-7],
  ['Student, many degrees', studentCdf(2, 5e4), 0.9772471684778513],
  ['normal tail', normalCdf(-7), 1.279812543885835e-12],
  ['normal quantile', normalQuantile(0.975), 1.959963984540054],
  ['Student quantile', studentQuantile(0.975, 3), 3.1824463052837078],
  ['small gamma quantile', gammaQuantile(0.025, 0.5), 0.0004910345585876278],
  ['large gamma quantile', gammaQuantile(0.975, 5000), 5139.535089943795],
  ['beta quantile', betaQuantile(0.025, 3, 40), 0.01497969167071],
])('%s', (_, value, expected) => expect(relativeError(value, expected)).toBeLessThan(1e-8));

test('log-space sums work where exp overflows or underflows', () => {
  expect(logSumExp([1000, 1000])).toBeCloseTo(1000 + Math.LN2, 12);
  expect(logSumExp([-1e4, -Infinity, NaN])).toBe(-1e4);
  expect(softmax([-1e4, -1e4 + Math.log(3)])[1]).toBeCloseTo(0.75, 10);
});

test.each([
  [-40, -804.6084420137539],
  [-8, -35.01343715991456],
  [-2.5, -5.081648277278691],
  [0.3, -0.4814101615884813],
  [5, -2.8665161296376294e-7],
])('the log of the normal integral at %d', (z, expected) => {
  expect(relativeError(logNormalCdf(z), expected)).toBeLessThan(1e-9);
});
