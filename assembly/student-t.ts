// The SIMD form of the kernel in src/models/types/student-t.ts.
import { CURVATURE, GRADIENT, SCORES } from '../src/numerics/simd/layout';
import { addGram, addLanes, addProducts, predict } from './algebra';
import { logOnePlus, sumOfLogOnePlus } from './elementary';
import { addTo, column, curvatureAt, DATA, dimension, extent, gradientAt, LOCATION, LOG_DENSITY } from './workspace';
import { PAIR, parameter, STRIDE, unpadded, work } from './workspace';

const FEATURES = DATA + STRIDE;

function errorAt(at: usize): v128 {
  return unpadded(f64x2.sub(v128.load(at, DATA), v128.load(at, LOCATION)), at);
}

/**
 * −½ (ν + 1) Σ log(1 + error² / νσ²). θ is `count` coefficients, log σ², then log(ν − 1) if it has room for that.
 * Needs 5 working columns.
 */
export function studentT(level: i32, count: i32, fixedDegrees: f64): f64 {
  const degrees = dimension > count + 1 ? 1 + Math.exp(parameter(count + 1)) : fixedDegrees;
  const precision = Math.exp(-parameter(count));
  const end = extent;
  predict(FEATURES, count, 0, LOCATION);
  const scale = f64x2.splat(precision / degrees);
  for (let at: usize = 0; at < end; at += PAIR) {
    const error = errorAt(at);
    v128.store(at, f64x2.mul(f64x2.mul(scale, error), error), LOG_DENSITY);
  }
  const power = -0.5 * (degrees + 1);
  if (level == SCORES) {
    logOnePlus(LOG_DENSITY, end);
    let terms = f64x2.splat(0);
    for (let at: usize = 0; at < end; at += PAIR) {
      const term = f64x2.mul(f64x2.splat(power), v128.load(at, LOG_DENSITY));
      v128.store(at, term, LOG_DENSITY);
      terms = f64x2.add(terms, term);
    }
    return addLanes(terms);
  }
  const logs = sumOfLogOnePlus(LOG_DENSITY, work);
  if (level >= GRADIENT) addDerivatives(level, count, degrees, precision, logs);
  return power * logs;
}

function addDerivatives(level: i32, count: i32, degrees: f64, precision: f64, logs: f64): void {
  const byEta = work;
  const one = f64x2.splat(1);
  let allWeightedSquares = f64x2.splat(0);
  let byScaleScale = allWeightedSquares;
  let allWeightSlopes = allWeightedSquares;
  let shares = allWeightedSquares;
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    const error = errorAt(at);
    const slope = f64x2.mul(f64x2.splat(precision), error);
    const square = f64x2.mul(slope, error);
    const reciprocal = f64x2.div(one, f64x2.add(f64x2.splat(degrees), square));
    const weight = f64x2.mul(f64x2.splat(degrees + 1), reciprocal);
    const share = f64x2.mul(square, reciprocal);
    const rest = f64x2.sub(one, share);
    const weightSlope = f64x2.mul(f64x2.mul(f64x2.sub(square, one), reciprocal), reciprocal);
    const weightedSlope = f64x2.mul(weight, slope);
    const weightedSquare = f64x2.mul(weight, square);
    v128.store(byEta + at, weightedSlope);
    v128.store(byEta + at, f64x2.mul(f64x2.mul(f64x2.splat(precision), weight), f64x2.sub(rest, share)), STRIDE);
    v128.store(byEta + at, f64x2.mul(weightedSlope, rest), 2 * STRIDE);
    v128.store(byEta + at, f64x2.mul(f64x2.mul(slope, weightSlope), f64x2.splat(1 - degrees)), 3 * STRIDE);
    allWeightedSquares = f64x2.add(allWeightedSquares, weightedSquare);
    byScaleScale = f64x2.add(byScaleScale, f64x2.mul(weightedSquare, rest));
    allWeightSlopes = f64x2.add(allWeightSlopes, f64x2.mul(square, weightSlope));
    shares = f64x2.add(shares, share);
  }

  const weightedSquares = addLanes(allWeightedSquares);
  addProducts(byEta, FEATURES, count, gradientAt(0));
  addTo(gradientAt(count), 0.5 * weightedSquares);
  if (level == CURVATURE) {
    addGram(column(byEta, 1), FEATURES, count, curvatureAt(0, 0), dimension, column(work, 4));
    addProducts(column(byEta, 2), FEATURES, count, curvatureAt(count, 0));
    addTo(curvatureAt(count, count), 0.5 * addLanes(byScaleScale));
  }
  const tailAt = count + 1;
  if (dimension == tailAt) return;

  const excess = degrees - 1;
  const byTail = 0.5 * (weightedSquares / degrees - logs);
  addTo(gradientAt(tailAt), excess * byTail);
  if (level == CURVATURE) {
    const weightSlopes = addLanes(allWeightSlopes);
    const byTailTail = (0.5 * (addLanes(shares) + weightSlopes - weightedSquares / degrees)) / degrees;
    addProducts(column(byEta, 3), FEATURES, count, curvatureAt(tailAt, 0));
    addTo(curvatureAt(tailAt, count), -0.5 * excess * weightSlopes);
    addTo(curvatureAt(tailAt, tailAt), -excess * (byTail + excess * byTailTail));
  }
}
