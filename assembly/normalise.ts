import { addLanes } from './algebra';
import { exponentiate, sumOfLogOnePlus, logOnePlus } from './elementary';
import { column, extent, LOG_DENSITY, PAIR, STRIDE, unpadded } from './workspace';

/**
 * The softmax across `count` columns, in place. Padding, and a term below exp(`floor`) of the largest, become 0.
 * Each row's log normaliser is left in two parts: `largest`, and log(1 + `excess`).
 */
export function normalise(logits: usize, count: i32, floor: f64, largest: usize, excess: usize): void {
  const last = column(logits, count);
  const end = extent;
  for (let at: usize = 0; at < end; at += PAIR) {
    let top = f64x2.splat(-Infinity);
    for (let cells = logits + at; cells < last; cells += STRIDE) top = f64x2.pmax(top, v128.load(cells));
    v128.store(largest + at, top);
  }
  for (let index = 0; index < count; index++) exponentiate(column(logits, index), largest, floor);
  const one = f64x2.splat(1);
  for (let at: usize = 0; at < end; at += PAIR) {
    let total = f64x2.splat(0);
    for (let cells = logits + at; cells < last; cells += STRIDE) total = f64x2.add(total, v128.load(cells));
    // The total is 0 if no logit is finite, and that row then has no density.
    const reciprocal = f64x2.div(one, total);
    v128.store(excess + at, unpadded(f64x2.add(f64x2.sub(total, one), f64x2.sub(reciprocal, reciprocal)), at));
    for (let cells = logits + at; cells < last; cells += STRIDE) {
      v128.store(cells, unpadded(f64x2.mul(v128.load(cells), reciprocal), at));
    }
  }
}

/** Σ (`base` + `sign` · log(1 + `excess`)), which uses up `excess`. With `scoring`, the terms go to `LOG_DENSITY`. */
export function sumOfDensities(base: usize, sign: f64, excess: usize, scoring: bool): f64 {
  const logs = scoring ? 0 : sumOfLogOnePlus(excess, LOG_DENSITY);
  if (scoring) logOnePlus(excess, extent);
  let total = f64x2.splat(0);
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    let term = v128.load(base + at);
    if (scoring) term = f64x2.add(term, f64x2.mul(f64x2.splat(sign), v128.load(excess + at)));
    v128.store(at, term, LOG_DENSITY);
    total = f64x2.add(total, unpadded(term, at));
  }
  return addLanes(total) + sign * logs;
}
