// Sums and products of the block's columns. A column that is summed must have 0 for its padding.
import { addTo, cell, column, DATA, extent, PAIR, parameter, results, STRIDE } from './workspace';

export function addLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Of the first `end` bytes. */
export function sumOf(values: usize, end: usize): f64 {
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < end; at += PAIR) total = f64x2.add(total, v128.load(values + at));
  return addLanes(total);
}

export function multiply(first: usize, second: usize, result: usize): void {
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    v128.store(result + at, f64x2.mul(v128.load(first + at), v128.load(second + at)));
  }
}

/** Writes Xβ to `result`, where X is `count` columns from `features` on, and β starts at parameter `first`. */
export function predict(features: usize, count: i32, first: i32, result: usize): void {
  // Eight rows at a time, which a column always has room for.
  for (let at: usize = 0, end = extent; at < end; at += 4 * PAIR) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let index = 0, cells = features + at; index < count; index++, cells += STRIDE) {
      const coefficient = f64x2.splat(parameter(first + index));
      a = f64x2.add(a, f64x2.mul(coefficient, v128.load(cells)));
      b = f64x2.add(b, f64x2.mul(coefficient, v128.load(cells, PAIR)));
      c = f64x2.add(c, f64x2.mul(coefficient, v128.load(cells, 2 * PAIR)));
      d = f64x2.add(d, f64x2.mul(coefficient, v128.load(cells, 3 * PAIR)));
    }
    v128.store(result + at, a);
    v128.store(result + at, b, PAIR);
    v128.store(result + at, c, 2 * PAIR);
    v128.store(result + at, d, 3 * PAIR);
  }
}

/** Adds the inner products of `weights` with `count` columns from `features` on to the cells from `target` on. */
export function addProducts(weights: usize, features: usize, count: i32, target: usize): void {
  // Four columns share each load of the weights. Any beyond `count` are worked out and dropped.
  for (let index = 0; index < count; index += 4) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = weights, end = weights + extent, cells = column(features, index); at < end; at += PAIR) {
      const weight = v128.load(at);
      a = f64x2.add(a, f64x2.mul(weight, v128.load(cells)));
      b = f64x2.add(b, f64x2.mul(weight, v128.load(cells, STRIDE)));
      c = f64x2.add(c, f64x2.mul(weight, v128.load(cells, 2 * STRIDE)));
      d = f64x2.add(d, f64x2.mul(weight, v128.load(cells, 3 * STRIDE)));
      cells += PAIR;
    }
    addTo(cell(target, index), addLanes(a));
    if (index + 1 < count) addTo(cell(target, index + 1), addLanes(b));
    if (index + 2 < count) addTo(cell(target, index + 2), addLanes(c));
    if (index + 3 < count) addTo(cell(target, index + 3), addLanes(d));
  }
}

/** Adds the lower triangle of Xᵀ diag(w) X to the matrix at `target`, whose rows are `width` long. */
export function addGram(weights: usize, features: usize, count: i32, target: usize, width: i32, spare: usize): void {
  for (let index = 0; index < count; index++) {
    multiply(weights, column(features, index), spare);
    addProducts(spare, features, index + 1, cell(target, index * width));
  }
}

/** Adds the lower triangle of XᵀX, where X is the data, to the results. */
export function gram(count: i32): void {
  for (let index = 0; index < count; index++) {
    addProducts(column(DATA, index), DATA, index + 1, cell(results, index * count));
  }
}
