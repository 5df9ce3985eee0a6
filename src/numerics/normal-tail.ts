// Not from a library: log Φ underflows in cephes and jStat, and @stdlib's erfcx adds 65 ms to an import.
import { LOG_TWO_PI } from './special.js';

const [SPACING, LAST] = [1 / 8, 8];
const TAYLOR_TERMS = 9;

/** Laplace's continued fraction for Mills' ratio. It needs more terms the nearer x is to 0. */
function byFraction(x: number, terms: number): number {
  let rest = x;
  for (let term = terms; term > 0; term--) rest = x + term / rest;
  return 1 / rest;
}

/** Mills' ratio R at x + `step`, from its value at x: R′ = xR − 1 gives every derivative. */
function byTaylor(x: number, value: number, step: number, terms: number): number {
  let before = value;
  let term = (x * value - 1) * step;
  let total = value + term;
  for (let order = 2; order < terms; order++) {
    const next = (step * (x * term + step * before)) / order;
    before = term;
    total += term = next;
  }
  return total;
}

/** Stepping towards 0 is stable, so the table is filled from its far end. */
const table = new Float64Array(LAST / SPACING + 1).fill(byFraction(LAST, 40));
for (let place = table.length - 1; place > 0; place--) {
  table[place - 1] = byTaylor(place * SPACING, table[place], -SPACING, 2 * TAYLOR_TERMS);
}

/** Φ(−x) / φ(x), for x ≥ 0. */
function millsRatio(x: number): number {
  if (!(x < LAST)) return byFraction(x, 14);
  const place = Math.round(x / SPACING);
  return byTaylor(place * SPACING, table[place], x - place * SPACING, TAYLOR_TERMS);
}

export function normalDensity(z: number): number {
  return Math.exp(-0.5 * (LOG_TWO_PI + z * z));
}

export function normalCdf(z: number): number {
  const tail = normalDensity(z) * millsRatio(Math.abs(z));
  return z < 0 ? tail : 1 - tail;
}

/** log Φ(z), which stays accurate where Φ itself would underflow. */
export function logNormalCdf(z: number): number {
  return z < 0 ? Math.log(millsRatio(-z)) - 0.5 * (LOG_TWO_PI + z * z) : Math.log1p(-normalCdf(-z));
}

/** φ(z) / Φ(z): the derivative of log Φ. */
export function logNormalCdfSlope(z: number): number {
  return z < 0 ? 1 / millsRatio(-z) : normalDensity(z) / normalCdf(z);
}
