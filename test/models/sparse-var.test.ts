import { expect, test } from 'vitest';
import { compare } from '../../src/index.js';
import { logSumExp } from '../../src/numerics/log-space.js';
import { evidence, rowsOf } from '../streams.js';

const EDGES = ['a -> a', 'a -> b', 'b -> a', 'b -> b'];
const GRAPHS = Array.from({ length: 16 }, (_, mask) => EDGES.filter((_, bit) => mask & (1 << bit)));
const sparse = (options) => ({ type: 'sparse-var', intercept: false, ...options });
const estimatesOf = (records, models) => compare(records, { standardize: false, method: 'exact', models }).estimates;

/** The two series of Houghton (2009). */
function pair(rows, seed) {
  let last = { a: 0, b: 0 };
  return rowsOf(rows, seed, (random) => {
    const noise = () => Math.sqrt(0.1) * random.normal();
    return (last = { a: 0.3 * last.b + noise(), b: 0.7 * last.a + noise() });
  });
}

/** Each series as one normal vector given the variance, which the midpoint rule then integrates out. */
function bruteForce(records, edges) {
  const [past, present] = [records.slice(0, -1), records.slice(1)];
  const step = 0.1;
  const terms = Array.from({ length: 70 }, (_, node) => {
    const variance = Math.exp(step * node - 5);
    let total = Math.log(0.001 / variance) - 0.001 / variance + Math.log(step);
    for (const to of ['a', 'b']) {
      // By the chain rule: each value is normal given those before it.
      const parents = ['a', 'b'].filter((each) => edges.includes(`${each} -> ${to}`));
      const covariance = past.map((first, i) =>
        past.map((second, j) =>
          parents.reduce((sum, from) => sum + 0.5 * first[from] * second[from], i === j ? variance : 0),
        ),
      );
      const errors = present.map((record) => record[to]);
      covariance.forEach((row, i) => {
        total -= 0.5 * (Math.log(2 * Math.PI * row[i]) + errors[i] ** 2 / row[i]);
        for (let j = i + 1; j < row.length; j++) {
          errors[j] -= (row[j] / row[i]) * errors[i];
          for (let k = j; k < row.length; k++) covariance[j][k] -= (row[j] / row[i]) * row[k];
        }
      });
    }
    return total;
  });
  return logSumExp(terms);
}

const few = pair(16, 1);
const truths = GRAPHS.map((edges) => bruteForce(few, edges));

test('the exact score is the integral, and the variational one lies just below it', () => {
  const models = GRAPHS.map((edges, mask) => sparse({ name: `graph ${mask}`, edges }));
  const estimates = estimatesOf(few, models);
  expect(estimates).toHaveLength(16);
  estimates.forEach(({ logEvidence, alternatives }, mask) => {
    expect(logEvidence).toBeCloseTo(truths[mask], 5);
    expect(alternatives.variational).toBeLessThan(truths[mask] + 1e-5);
    expect(alternatives.variational).toBeGreaterThan(truths[mask] - 0.2);
  });
});

test('the search gives the mean evidence of all graphs, and each edge its share', () => {
  const total = logSumExp(truths);
  const [{ logEvidence, posterior }] = estimatesOf(few, [sparse()]);
  expect(logEvidence).toBeCloseTo(total - Math.log(16), 5);
  expect(evidence(few, sparse()).logEvidence).toBeCloseTo(logEvidence, 8);
  for (const edge of EDGES) {
    const having = truths.filter((_, mask) => GRAPHS[mask].includes(edge));
    expect(posterior[edge]).toBeCloseTo(Math.exp(logSumExp(having) - total), 5);
  }
});

test('the true graph comes first in at least 85 of 100 simulations', () => {
  const models = GRAPHS.slice(1).map((edges) => sparse({ name: edges.join(), edges }));
  const firsts = Array.from(
    { length: 100 },
    (_, seed) => compare(pair(250, seed), { standardize: false, method: 'exact', models }).ranking[0].model,
  );
  expect(firsts.filter((name) => name === 'a -> b,b -> a').length).toBeGreaterThanOrEqual(85);
});

test('an edge to no column is refused', () => {
  expect(() => estimatesOf(few, [sparse({ edges: ['a -> c'] })])).toThrow(/"a -> c" is not "from -> to"/);
});
