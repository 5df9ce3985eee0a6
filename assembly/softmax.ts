// The SIMD form of the kernel in src/models/types/logistic-regression.ts.
import { CURVATURE, GRADIENT, SCORES, VALUE } from '../src/numerics/simd/layout';
import { addProducts, multiply, predict } from './algebra';
import { exponentiate } from './elementary';
import { normalise, sumOfDensities } from './normalise';
import { addTo, cell, column, curvatureAt, DATA, extent, gradientAt, LOCATION } from './workspace';
import { PAIR, rows, STRIDE, work } from './workspace';

const FEATURES = DATA + STRIDE;
/** exp underflows a little below this. */
const FLOOR = -700;

/** Whether each of the pair of rows at `at` has this label. */
function isLabelled(label: i32, at: usize): v128 {
  return f64x2.eq(v128.load(at, DATA), f64x2.splat(label));
}

/** θ is `count` weights for each class from `firstWeighted` on. Needs `classes` + 4 + `count` / 256 working columns. */
export function softmax(level: i32, count: i32, classes: i32, firstWeighted: i32): f64 {
  if (level == VALUE && firstWeighted == 1) return logistic(count);
  const probabilities = work;
  const own = column(probabilities, classes);
  const largest = column(own, 1);
  const excess = column(own, 2);
  const end = extent;
  for (let label = 0; label < classes; label++) {
    const logits = column(probabilities, label);
    predict(FEATURES, label < firstWeighted ? 0 : count, (label - firstWeighted) * count, logits);
    for (let at: usize = 0; at < end; at += PAIR) {
      v128.store(own + at, v128.bitselect(v128.load(logits + at), v128.load(own + at), isLabelled(label, at)));
    }
  }
  normalise(probabilities, classes, FLOOR, largest, excess);
  for (let at: usize = 0; at < end; at += PAIR) {
    v128.store(own + at, f64x2.sub(v128.load(own + at), v128.load(largest + at)));
  }
  const value = sumOfDensities(own, -1, excess, level == SCORES);
  if (level == SCORES) locate(probabilities, classes);
  if (level < GRADIENT) return value;

  for (let label = firstWeighted; label < classes; label++) {
    const probability = column(probabilities, label);
    for (let at: usize = 0; at < end; at += PAIR) {
      v128.store(own + at, f64x2.sub(v128.and(f64x2.splat(1), isLabelled(label, at)), v128.load(probability + at)));
    }
    addProducts(own, FEATURES, count, gradientAt((label - firstWeighted) * count));
  }
  for (let label = 1; level == CURVATURE && label < classes; label++) {
    for (let other = 0; other < label; other++) {
      multiply(column(probabilities, label), column(probabilities, other), own);
      addPair(own, count, (label - firstWeighted) * count, (other - firstWeighted) * count);
    }
  }
  return value;
}

/** The value alone for two classes, which samplers ask for most, needs one exponential a row. */
function logistic(count: i32): f64 {
  const margins = work;
  const sizes = column(work, 1);
  const excess = column(work, 2);
  predict(FEATURES, count, 0, margins);
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    const logit = v128.load(margins + at);
    const margin = v128.bitselect(logit, f64x2.neg(logit), isLabelled(1, at));
    v128.store(margins + at, f64x2.pmin(margin, f64x2.splat(0)));
    v128.store(sizes + at, f64x2.abs(logit));
    v128.store(excess + at, f64x2.splat(0));
  }
  exponentiate(excess, sizes, FLOOR);
  store<f64>(cell(excess, rows), 0);
  return sumOfDensities(margins, -1, excess, false);
}

/** The probability of the classes before each row's own. */
function locate(probabilities: usize, classes: i32): void {
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    let total = f64x2.splat(0);
    for (let label = 0; label < classes; label++) {
      const before = f64x2.lt(f64x2.splat(label), v128.load(at, DATA));
      total = f64x2.add(total, v128.and(v128.load(column(probabilities, label) + at), before));
    }
    v128.store(at, total, LOCATION);
  }
}

/**
 * p(1 − p) is the sum of p's products with the other probabilities. So one Gram matrix for each pair of classes
 * serves their own blocks, at `top` and `left`, and the block between them.
 * A class without weights has a negative `left`.
 */
function addPair(weights: usize, count: i32, top: i32, left: i32): void {
  const weighted = column(weights, 1);
  const products = column(weights, 2);
  for (let row = 0; row < count; row++) {
    multiply(weights, column(FEATURES, row), weighted);
    for (let index = 0; index <= row; index++) store<f64>(cell(products, index), 0);
    addProducts(weighted, FEATURES, row + 1, products);
    for (let index = 0; index <= row; index++) {
      const product = load<f64>(cell(products, index));
      addTo(curvatureAt(top + row, top + index), product);
      if (left < 0) continue;
      addTo(curvatureAt(left + row, left + index), product);
      addTo(curvatureAt(top + row, left + index), -product);
      if (index < row) addTo(curvatureAt(top + index, left + row), -product);
    }
  }
}
