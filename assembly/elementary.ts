// exp and log over a column, two rows at a time, to within a few units in the last place.
import { sumOf } from './algebra';
import { extent, PAIR } from './workspace';

/** ln 2 in two parts, the first so short that its multiples are exact. */
const LN2_HEAD = 0.6931471803691238;
const LN2_TAIL = 1.9082149292705877e-10;
/** Adding this leaves a number's nearest integer in the lowest bits. */
const ROUNDER = 6755399441055744.0;
const ONE_BITS: i64 = 0x3ff0000000000000;
// eslint-disable-next-line no-loss-of-precision -- AssemblyScript keeps all 64 bits of an i64.
const ROOT_HALF_BITS: i64 = 0x3fe6a09e667f3bcd;

/** a + b·x */
function line(a: f64, b: f64, x: v128): v128 {
  return f64x2.add(f64x2.splat(a), f64x2.mul(f64x2.splat(b), x));
}

/** low + high·x. Polynomials are built from such pairs (Estrin's scheme), which the processor can overlap. */
function join(low: v128, high: v128, x: v128): v128 {
  return f64x2.add(low, f64x2.mul(high, x));
}

/** Replaces each x by exp(x − shift), which must be at most 1. It is 0 where the exponent is not above `floor`. */
export function exponentiate(values: usize, shifts: usize, floor: f64): void {
  for (let at: usize = 0, end = extent; at < end; at += PAIR) {
    const x = f64x2.sub(v128.load(values + at), v128.load(shifts + at));
    const rounded = line(ROUNDER, Math.LOG2E, x);
    const twos = f64x2.sub(rounded, f64x2.splat(ROUNDER));
    const r = join(join(x, twos, f64x2.splat(-LN2_HEAD)), twos, f64x2.splat(-LN2_TAIL));
    const r2 = f64x2.mul(r, r);
    const r4 = f64x2.mul(r2, r2);
    const low = join(line(1, 1.0 / 2, r), line(1.0 / 6, 1.0 / 24, r), r2);
    const middle = join(line(1.0 / 120, 1.0 / 720, r), line(1.0 / 5040, 1.0 / 40320, r), r2);
    const high = join(line(1.0 / 362880, 1.0 / 3628800, r), line(1.0 / 39916800, 1.0 / 479001600, r), r2);
    const series = join(f64x2.splat(1), join(low, join(middle, high, r4), r4), r);
    const scaled = i64x2.add(series, i64x2.shl(rounded, 52));
    v128.store(values + at, v128.and(scaled, f64x2.gt(x, f64x2.splat(floor))));
  }
}

/** Replaces each x ≥ 0 in the first `end` bytes by log(1 + x). */
export function logOnePlus(values: usize, end: usize): void {
  const one = f64x2.splat(1);
  for (let at: usize = 0; at < end; at += PAIR) {
    const x = v128.load(values + at);
    const whole = f64x2.add(one, x);
    // whole = 2^power · m, with m between √½ and √2, and log m = 2 artanh s.
    const power = i64x2.shr_u(i64x2.sub(whole, i64x2.splat(ROOT_HALF_BITS)), 52);
    const m = i64x2.sub(whole, i64x2.shl(power, 52));
    const twos = f64x2.sub(i64x2.add(power, f64x2.splat(ROUNDER)), f64x2.splat(ROUNDER));
    // Adding 1 has rounded off the last digits of a small x, and they are put back.
    const lost = f64x2.mul(f64x2.sub(x, f64x2.sub(whole, one)), i64x2.sub(i64x2.splat(ONE_BITS), i64x2.shl(power, 52)));
    const s = f64x2.div(f64x2.add(f64x2.sub(m, one), lost), f64x2.add(m, one));
    const s2 = f64x2.mul(s, s);
    const s4 = f64x2.mul(s2, s2);
    const s8 = f64x2.mul(s4, s4);
    const low = join(line(2, 2.0 / 3, s2), line(2.0 / 5, 2.0 / 7, s2), s4);
    const middle = join(line(2.0 / 9, 2.0 / 11, s2), line(2.0 / 13, 2.0 / 15, s2), s4);
    const series = join(low, join(middle, line(2.0 / 17, 2.0 / 19, s2), s8), s8);
    const log = join(f64x2.mul(s, series), twos, f64x2.splat(Math.LN2));
    v128.store(values + at, v128.bitselect(log, whole, f64x2.lt(whole, f64x2.splat(1e300))));
  }
}

const GROUP: usize = 8 * PAIR;

/**
 * Σ log(1 + x) over a column of x ≥ 0, which it may overwrite. Rows are multiplied together first, as
 * (1 + a)(1 + b) − 1 = a + b + ab, so that eight of them share one logarithm and a tiny x keeps its digits.
 */
export function sumOfLogOnePlus(values: usize, spare: usize): f64 {
  let folded: usize = 0;
  for (let start: usize = 0, end = extent; start < end; start += GROUP, folded += PAIR) {
    let excess = f64x2.splat(0);
    for (let at = start, stop = min(start + GROUP, end); at < stop; at += PAIR) {
      const x = v128.load(values + at);
      excess = join(f64x2.add(excess, x), excess, x);
    }
    v128.store(spare + folded, excess);
  }
  logOnePlus(spare, folded);
  const total = sumOf(spare, folded);
  if (total < 1e300) return total;
  logOnePlus(values, extent);
  return sumOf(values, extent);
}
