// The TypeScript kernels are the reference: the conformance suite checks them against finite differences.
import { describe, expect, test } from 'vitest';
import { formOf } from '../../bench/forms.js';
import { gram } from '../../src/numerics/gram.js';
import { zeroQuadratic } from '../../src/numerics/quadratic.js';
import { Random } from '../../src/numerics/random.js';
import { vectorKernels, withoutVectorKernels } from '../../src/numerics/simd/module.js';

const normals = (random, count, length) => Array.from({ length: count }, () => random.normals(length));
const labels = (random, classes, length) => new Float64Array(length).map(() => random.integer(classes));
const regression = (inputs) => (random, length) => normals(random, inputs + 2, length);
const classification = (classes, inputs) => [
  formOf({ type: 'logistic-regression' }, 1, inputs, [...Array(classes).keys()]),
  (random, length) => [labels(random, classes, length), ...normals(random, inputs + 1, length)],
];
const withGaps = (random, length) =>
  normals(random, 3, length).map((column) => column.map((value) => (random.uniform() < 0.2 ? NaN : 3 * value)));

const CASES = {
  'known noise': [formOf({ type: 'linear-regression', noiseSd: 0.5 }, 1, 5), regression(5)],
  'unknown noise': [formOf({ type: 'linear-regression' }, 1, 2), regression(2)],
  'Student-t': [formOf({ type: 'student-t' }, 1, 0), regression(0)],
  'Student-t with fixed tails': [formOf({ type: 'student-t', degreesOfFreedom: 3 }, 1, 4), regression(4)],
  logistic: classification(2, 3),
  softmax: classification(4, 10),
  mixture: [formOf({ type: 'gaussian-mixture', components: 5 }, 2, 0), (random, length) => normals(random, 2, length)],
  'mixture with missing cells': [formOf({ type: 'gaussian-mixture', components: 3 }, 3, 0), withGaps],
};

/** Everything that a form can be asked of some rows, each as a list of numbers. */
function answers(form, rows, seed) {
  const random = new Random(seed);
  const [theta, other] = [form.samplePrior(random), form.samplePrior(random)];
  const expansion = zeroQuadratic(theta);
  const scores = { logDensity: new Float64Array(rows[0].length), location: new Float64Array(rows[0].length) };
  const gradients = new Float64Array(2 * form.dimension).fill(1);
  form.scoreRows(theta, rows, form.sweep ? { logDensity: scores.logDensity } : scores);
  return {
    values: [form.evaluate(theta, rows), form.evaluate(theta, rows, expansion)],
    particles: form.logLikelihood(Float64Array.from([...theta, ...other]), rows, gradients),
    gradients,
    gradient: expansion.gradient,
    curvature: expansion.curvature,
    ...scores,
    sweep: form.sweep?.(theta, rows, random) ?? [],
  };
}

function expectAgreement(work) {
  const [vector, reference] = [work(), withoutVectorKernels(work)];
  for (const [name, expected] of Object.entries(reference)) {
    const size = Math.max(1, ...Array.from(expected, Math.abs));
    const errors = Array.from(expected, (value, index) => Math.abs(vector[name][index] - value) / size);
    expect(Math.max(0, ...errors), name).toBeLessThan(1e-11);
  }
}

test('the module loads, and the reference runs without it', () => {
  expect(vectorKernels()).not.toBeNull();
  expect(withoutVectorKernels(vectorKernels)).toBeNull();
});

describe.each(Object.entries(CASES))('%s', (_, [form, rowsOf]) => {
  test.each([0, 1, 2, 7, 255, 256, 257, 1001])('agrees with the reference on %i rows', (length) => {
    const rows = rowsOf(new Random(length), length);
    expectAgreement(() => answers(form, rows, length));
  });

  test('agrees where a value is enormous', () => {
    const rows = rowsOf(new Random(1), 41);
    rows.at(-1).fill(1e40, 3, 20);
    expectAgreement(() => ({ ...answers(form, rows, 1), sweep: [], curvature: [] }));
  });

  test("a row's score does not depend on its place in a block", () => {
    const rows = rowsOf(new Random(2), 300);
    const later = rows.map((column) => column.subarray(101));
    expect(answers(form, later, 2).logDensity).toEqual(answers(form, rows, 2).logDensity.subarray(101));
  });
});

test('the vector exp and log match those of the language over their whole range', () => {
  // A logistic row scores −log(1 + exp(−x)), and a Cauchy one −log(1 + x²) − log π.
  const xs = Float64Array.from({ length: 2801 }, (_, index) => (index - 1400) * 0.4913);
  const logDensity = new Float64Array(xs.length);
  const ones = xs.map(() => 1);
  formOf({ type: 'logistic-regression' }, 1, 0, [0, 1]).scoreRows(Float64Array.of(1), [ones, xs], { logDensity });
  xs.forEach((x, row) => expect(logDensity[row]).toBeCloseTo(Math.min(x, 0) - Math.log1p(Math.exp(-Math.abs(x))), 12));

  const wide = xs.map((x) => Math.exp(x / 3));
  formOf({ type: 'student-t', degreesOfFreedom: 1 }, 1, 0).scoreRows(new Float64Array(2), [wide, ones], { logDensity });
  wide.forEach((x, row) => expect(logDensity[row]).toBeCloseTo(-Math.log1p(x * x) - Math.log(Math.PI), 12));
});

test('the Gram matrix agrees, also when the memory must grow for it', () => {
  const columns = normals(new Random(3), 150, 301);
  expectAgreement(() => ({ small: gram(columns.slice(0, 3)), large: gram(columns) }));
});
