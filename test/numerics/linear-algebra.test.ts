import { expect, test } from 'vitest';
import { cholesky, inverse, logDeterminant, solve } from '../../src/numerics/cholesky.js';
import { eigen } from '../../src/numerics/eigen.js';
import { addNumericalDerivatives } from '../../src/numerics/finite-differences.js';
import { maximise } from '../../src/numerics/maximise.js';
import { diagonalScatter, fittedCoefficients, rotateIn } from '../../src/numerics/running-scatter.js';

const close = (values: number[], digits = 10) => values.map((value) => expect.closeTo(value, digits));

test('Cholesky solves and inverts from the lower triangle alone', () => {
  const factor = cholesky(Float64Array.of(4, NaN, 2, 3), 2)!;
  expect(logDeterminant(factor)).toBeCloseTo(Math.log(8), 12);
  expect([...solve(factor, Float64Array.of(8, 8))]).toEqual(close([1, 2]));
  expect([...inverse(factor)]).toEqual(close([3 / 8, -1 / 4, -1 / 4, 1 / 2]));
  expect(cholesky(Float64Array.of(1, 0, 2, 1), 2)).toBeNull();
});

test('the running scatter fits a line at an offset whose square would swamp the slope', () => {
  const scatter = diagonalScatter([1e-30, 1e-30, 1e-30]);
  for (let x = 0; x < 100; x++) rotateIn(scatter, Float64Array.of(1, 1e9 + x, 3 * x), 1, 0, 3);
  expect(fittedCoefficients(scatter, 2, 2)[1]).toBeCloseTo(3, 6);
});

test("maximise follows Rosenbrock's curved ridge, where plain Newton steps overshoot", () => {
  const height = ([x, y]) => -1e3 * ((1 - x) ** 2 + 100 * (y - x * x) ** 2);
  const smooth = (theta, into) => {
    if (into) addNumericalDerivatives(height, theta, 1, into);
    return height(theta);
  };
  const { mode, converged } = maximise(smooth, Float64Array.of(-1.2, 2), 200);
  expect(converged).toBe(true);
  expect([...mode]).toEqual(close([1, 1], 2));
});

test('the second-difference matrix has its known eigenvalues and eigenvectors', () => {
  const { values, vectors } = eigen(Float64Array.of(2, 0, 0, -1, 2, 0, 0, -1, 2), 3);
  const order = [0, 1, 2].sort((first, second) => values[first] - values[second]);
  order.forEach((at, rank) => {
    const angle = ((rank + 1) * Math.PI) / 4;
    expect(values[at]).toBeCloseTo(2 - 2 * Math.cos(angle), 12);
    const along = [1, 2, 3].reduce((total, k) => total + vectors[3 * at + k - 1] * Math.sin(k * angle), 0);
    expect(Math.abs(along)).toBeCloseTo(Math.SQRT2, 12);
  });
});
