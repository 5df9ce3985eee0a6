// The SIMD form of the kernel in src/models/parts/normal-regression-form.ts.
import { CURVATURE, GRADIENT, SCORES } from '../src/numerics/simd/layout';
import { addGram, addLanes, addProducts, predict } from './algebra';
import { addTo, column, curvatureAt, DATA, dimension, extent, gradientAt, LOCATION, LOG_DENSITY } from './workspace';
import { PAIR, parameter, STRIDE, unpadded, work } from './workspace';

const FEATURES = DATA + STRIDE;

/** −Σ error² / 2σ². θ is `count` coefficients, then log σ² if it has room for that. Needs 3 working columns. */
export function normalRegression(level: i32, count: i32, knownPrecision: f64): f64 {
  const learned = dimension > count;
  const precision = f64x2.splat(learned ? Math.exp(-parameter(count)) : knownPrecision);
  const slopes = work;
  predict(FEATURES, count, 0, LOCATION);
  let terms = f64x2.splat(0);
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    const error = f64x2.sub(v128.load(at, DATA), v128.load(at, LOCATION));
    const slope = unpadded(f64x2.mul(precision, error), at);
    const term = f64x2.mul(f64x2.mul(f64x2.splat(-0.5), error), slope);
    v128.store(slopes + at, slope);
    if (level == SCORES) v128.store(at, term, LOG_DENSITY);
    terms = f64x2.add(terms, term);
  }
  const value = addLanes(terms);
  if (level < GRADIENT) return value;

  addProducts(slopes, FEATURES, count, gradientAt(0));
  if (learned) addTo(gradientAt(count), -value);
  if (level < CURVATURE) return value;

  const weights = column(work, 1);
  for (let at: usize = 0, end = extent; at < end; at += PAIR) v128.store(weights + at, precision);
  addGram(weights, FEATURES, count, curvatureAt(0, 0), dimension, column(work, 2));
  if (learned) {
    addProducts(slopes, FEATURES, count, curvatureAt(count, 0));
    addTo(curvatureAt(count, count), -value);
  }
  return value;
}
