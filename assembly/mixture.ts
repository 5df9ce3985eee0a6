// The SIMD form of src/models/parts/mixture.
// θ is, for each component, a log weight, `width` means and `width` log variances.
import { CURVATURE, GRADIENT, SCORES } from '../src/numerics/simd/layout';
import { addLanes, addProducts, sumOf } from './algebra';
import { normalise, sumOfDensities } from './normalise';
import { addTo, cell, column, curvatureAt, DATA, dimension, extent, gradientAt, LOCATION } from './workspace';
import { PAIR, parameter, results, unpadded, work } from './workspace';

const LOG_TWO_PI = 1.8378770664093453;

/** The bits of `pair` where the cells have a value, and 0 where they are missing. */
function ifPresent(pair: v128, cells: v128): v128 {
  return v128.and(pair, f64x2.eq(cells, cells));
}

/** Writes the responsibilities to the first working columns, and the two parts of the log density after them. */
function computeResponsibilities(components: i32, width: i32, floor: f64): void {
  const end = extent;
  for (let component = 0, block = 0; component < components; component++, block += 1 + 2 * width) {
    const logits = column(work, component);
    const logWeight = f64x2.splat(parameter(block));
    for (let place = 0; place < width; place++) {
      const values = column(DATA, place);
      const logVariance = parameter(block + 1 + width + place);
      const mean = f64x2.splat(parameter(block + 1 + place));
      const quadraticCoefficient = f64x2.splat(-0.5 * Math.exp(-logVariance));
      const constant = f64x2.splat(-0.5 * (LOG_TWO_PI + logVariance));
      for (let at: usize = 0; at < end; at += PAIR) {
        const cells = v128.load(values + at);
        const error = f64x2.sub(cells, mean);
        const term = ifPresent(f64x2.add(constant, f64x2.mul(f64x2.mul(error, error), quadraticCoefficient)), cells);
        v128.store(logits + at, f64x2.add(place == 0 ? logWeight : v128.load(logits + at), term));
      }
    }
  }
  normalise(work, components, floor, column(work, components), column(work, components + 1));
}

/** The log likelihood under the unnormalised weights. Needs `components` + 2 × the length of θ + 2 working columns. */
export function mixture(level: i32, components: i32, width: i32, floor: f64): f64 {
  computeResponsibilities(components, width, floor);
  const value = sumOfDensities(column(work, components), 1, column(work, components + 1), level == SCORES);
  for (let component = 0; level >= GRADIENT && component < components; component++) {
    addCompleteDataDerivatives(level, component, components, width);
    if (level == CURVATURE) subtractMissingInformation(component, components, 1 + 2 * width);
  }
  return value;
}

/** A column for each parameter: the slope ∂ log p(row | component) / ∂θ times the component's responsibility. */
function weightedSlopesOf(components: i32): usize {
  return column(work, components + 2);
}

/** The unweighted slopes of the current component. */
function slopesOf(components: i32): usize {
  return column(weightedSlopesOf(components), dimension);
}

function addCompleteDataDerivatives(level: i32, component: i32, components: i32, width: i32): void {
  const block = component * (1 + 2 * width);
  const responsibilities = column(work, component);
  const weightedSlopes = column(weightedSlopesOf(components), block);
  const slopes = slopesOf(components);
  const end = extent;
  const half = f64x2.splat(0.5);
  addTo(gradientAt(block), sumOf(responsibilities, end));
  for (let at: usize = 0; level == CURVATURE && at < end; at += PAIR) {
    v128.store(weightedSlopes + at, v128.load(responsibilities + at));
    v128.store(slopes + at, f64x2.splat(1));
  }
  for (let offset = 1; offset <= width; offset++) {
    const meanAt = block + offset;
    const varianceAt = meanAt + width;
    const values = column(DATA, offset - 1);
    const mean = f64x2.splat(parameter(meanAt));
    const precision = Math.exp(-parameter(varianceAt));
    let members = f64x2.splat(0);
    let byMean = members;
    let byVariance = members;
    for (let at: usize = 0; at < end; at += PAIR) {
      const cells = v128.load(values + at);
      const responsibility = v128.load(responsibilities + at);
      // A slope may have overflowed where the responsibility is 0.
      const counts = ifPresent(f64x2.ne(responsibility, f64x2.splat(0)), cells);
      const error = f64x2.sub(cells, mean);
      const slope = v128.and(f64x2.mul(error, f64x2.splat(precision)), counts);
      const varianceSlope = v128.and(f64x2.sub(f64x2.mul(f64x2.mul(error, slope), half), half), counts);
      const weightedSlope = f64x2.mul(responsibility, slope);
      const weightedVarianceSlope = f64x2.mul(responsibility, varianceSlope);
      members = f64x2.add(members, v128.and(responsibility, counts));
      byMean = f64x2.add(byMean, weightedSlope);
      byVariance = f64x2.add(byVariance, weightedVarianceSlope);
      if (level != CURVATURE) continue;
      v128.store(column(slopes, offset) + at, slope);
      v128.store(column(slopes, offset + width) + at, varianceSlope);
      v128.store(column(weightedSlopes, offset) + at, weightedSlope);
      v128.store(column(weightedSlopes, offset + width) + at, weightedVarianceSlope);
    }
    addTo(gradientAt(meanAt), addLanes(byMean));
    addTo(gradientAt(varianceAt), addLanes(byVariance));
    if (level != CURVATURE) continue;
    addTo(curvatureAt(meanAt, meanAt), precision * addLanes(members));
    addTo(curvatureAt(varianceAt, meanAt), addLanes(byMean));
    addTo(curvatureAt(varianceAt, varianceAt), addLanes(byVariance) + 0.5 * addLanes(members));
  }
}

/** Observed information is complete-data information less the slopes' covariance under the responsibilities. */
function subtractMissingInformation(component: i32, components: i32, size: i32): void {
  const block = component * size;
  const responsibilities = column(work, component);
  const weights = column(work, components);
  for (let offset = 0; offset < size; offset++) {
    const weightedSlope = column(weightedSlopesOf(components), block + offset);
    addProducts(weightedSlope, weightedSlopesOf(components), block, curvatureAt(block + offset, 0));
    for (let at: usize = 0, end = extent; at < end; at += PAIR) {
      const factor = f64x2.sub(v128.load(responsibilities + at), f64x2.splat(1));
      v128.store(weights + at, f64x2.mul(v128.load(weightedSlope + at), factor));
    }
    addProducts(weights, slopesOf(components), offset + 1, curvatureAt(block + offset, block));
  }
}

/**
 * Writes each component's total responsibility, and then each column's count, mean and centred sum of squares.
 * With `assigning`, each row goes whole to one component, by the uniform number that `LOCATION` holds for it.
 */
export function sufficientStatistics(components: i32, width: i32, floor: f64, assigning: bool): void {
  computeResponsibilities(components, width, floor);
  if (assigning) assign(components);
  for (let component = 0, target = results; component < components; component++) {
    const responsibilities = column(work, component);
    store<f64>(target, sumOf(responsibilities, extent));
    target = cell(target, 1);
    for (let place = 0; place < width; place++, target = cell(target, 3))
      writeMoments(responsibilities, column(DATA, place), target);
  }
}

function assign(components: i32): void {
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    const uniform = v128.load(at, LOCATION);
    let reached = f64x2.splat(0);
    let taken = reached;
    for (let component = 0; component < components; component++) {
      const cells = column(work, component) + at;
      reached = f64x2.add(reached, v128.load(cells));
      const passed = f64x2.gt(reached, uniform);
      v128.store(cells, unpadded(v128.and(f64x2.splat(1), v128.andnot(passed, taken)), at));
      taken = passed;
    }
  }
}

function writeMoments(responsibilities: usize, values: usize, target: usize): void {
  const end = extent;
  let counts = f64x2.splat(0);
  let sums = counts;
  let squares = counts;
  for (let at: usize = 0; at < end; at += PAIR) {
    const cells = v128.load(values + at);
    counts = f64x2.add(counts, ifPresent(v128.load(responsibilities + at), cells));
    sums = f64x2.add(sums, ifPresent(f64x2.mul(v128.load(responsibilities + at), cells), cells));
  }
  const count = addLanes(counts);
  const mean = count > 0 ? addLanes(sums) / count : 0;
  for (let at: usize = 0; at < end; at += PAIR) {
    const cells = v128.load(values + at);
    const error = ifPresent(f64x2.sub(cells, f64x2.splat(mean)), cells);
    squares = f64x2.add(squares, f64x2.mul(f64x2.mul(v128.load(responsibilities + at), error), error));
  }
  store<f64>(target, count);
  store<f64>(target, mean, 8);
  store<f64>(target, addLanes(squares), 16);
}
