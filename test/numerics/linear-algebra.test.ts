import { expect, test } from 'vitest';
import { cholesky, choleskyKernel, inverse, logDeterminant, solve } from '../../src/numerics/cholesky.js';
import { eigen } from '../../src/numerics/eigen.js';
import { addNumericalDerivatives } from '../../src/numerics/finite-differences.js';
import { maximise } from '../../src/numerics/maximise.js';
import { diagonalScatter, fittedCoefficients, rotateIn } from '../../src/numerics/running-scatter.js';

const close = (values: number[], digits = 10) => values.map((value) => expect.closeTo(value, digits));

test.each([
  ['ml-matrix', cholesky],
  ['the kernel', choleskyKernel],
])('Cholesky by %s solves and inverts from the lower triangle alone', (_, factorise) => {
  const factor = factorise(Float64Array.of(4, NaN, 2, 3), 2)!;
  expect(logDeterminant(factor)).toBeCloseTo(Math.log(8), 12);
  expect([...solve(factor, Float64Array.of(8, 8))]).toEqual(close([1, 2]));
  expect([...inverse(factor)]).toEqual(close([3 / 8, -1 / 4, -1 / 4, 1 / 2]));
  for (const last of [1, 4, NaN, Infinity]) expect(factorise(Float64Array.of(1, 0, 2, last), 2)).toBeNull();
  // The factor of min(i, j) is all ones.
  const steps = new Float64Array(25).map((_, cell) => 1 + (cell % 5));
  expect(factorise(steps, 5)!.lower).toEqual(steps.map((_, cell) => Number(cell % 5 <= cell / 5)));
});

test('matrices that are empty, singular or not finite throw nothing', () => {
  expect(inverse(cholesky(new Float64Array(0), 0)!)).toHaveLength(0);
  expect([...inverse({ size: 1, lower: Float64Array.of(0) })]).toEqual([NaN]);
  expect(eigen(new Float64Array(0), 0).values).toHaveLength(0);
  expect([...eigen(Float64Array.of(1, 0, NaN, 1), 2).values]).toEqual([NaN, NaN]);
  expect([...eigen(Float64Array.of(0, 0, 0, 0, 1, 0, 0, 1, 1), 3).values].sort((a, b) => a - b)).toEqual(
    close([0, 0, 2]),
  );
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

test('a Gram matrix keeps its small eigenvalues when its columns differ in scale by 10⁹', () => {
  // With correlations ρ^|i − j|, the determinant is (1 − ρ²)ⁿ⁻¹ times the product of the squared scales.
  const scales = [1, 1e9, 1e3, 1, 1e9, 1e6];
  const gram = scales.flatMap((first, i) => scales.map((second, j) => first * second * 0.8 ** Math.abs(i - j)));
  const { values, vectors } = eigen(new Float64Array(gram), 6);
  expect(values.reduce((total, value) => total + Math.log(value), 0)).toBeCloseTo(
    5 * Math.log(0.36) + 54 * Math.LN10,
    8,
  );
  gram.forEach((entry, cell) => {
    const [i, j] = [Math.floor(cell / 6), cell % 6];
    const rebuilt = values.reduce(
      (total, value, axis) => total + value * vectors[6 * axis + i] * vectors[6 * axis + j],
      0,
    );
    expect(rebuilt / entry).toBeCloseTo(1, 6);
  });
});
