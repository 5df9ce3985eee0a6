// Not from a library: @stdlib and cephes add 30 ms or more to every start, and jStat is less accurate.
export const LOG_TWO_PI = Math.log(2 * Math.PI);

/** The asymptotic series below reach double precision from here on; a recurrence raises smaller arguments to it. */
const SERIES_FROM = 15;

/** log Γ(x) for x > 0, by Stirling's series. */
export function logGamma(x: number): number {
  // The shape of most priors.
  if (x === 1) return 0;
  let product = 1;
  for (; x < SERIES_FROM; x++) product *= x;
  const s = 1 / (x * x);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x;
  const value = (x - 0.5) * Math.log(x) - x + 0.5 * LOG_TWO_PI + series;
  return product === 1 ? value : value - Math.log(product);
}

/**
 * log Γ(x + ½) − log Γ(x) + ½ log `factor`. For large x the plain difference loses most of its digits. A Student-t
 * density has such a factor, and here it shares the one logarithm.
 */
export function logGammaHalfStep(x: number, factor = 1): number {
  let ratio = 1;
  for (; x < SERIES_FROM; x++) ratio *= x / (x + 0.5);
  const s = 1 / (x * x);
  const series = (1 / 8 - s * (1 / 192 - s * (1 / 640 - s * (17 / 14336 - (s * 31) / 18432)))) / x;
  return 0.5 * Math.log(x * factor * ratio * ratio) - series;
}

/** The derivative of log Γ, for x > 0. */
export function digamma(x: number): number {
  let shift = 0;
  for (; x < SERIES_FROM; x++) shift -= 1 / x;
  const s = 1 / (x * x);
  return shift + Math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))));
}

/** The second derivative of log Γ, for x > 0. */
export function trigamma(x: number): number {
  let shift = 0;
  for (; x < SERIES_FROM; x++) shift += 1 / (x * x);
  const s = 1 / (x * x);
  return shift + 0.5 * s + (1 + s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - (s * 5) / 66))))) / x;
}

function nonZero(x: number): number {
  return Math.abs(x) < 1e-300 ? 1e-300 : x;
}

/** b₀ + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method, where bₙ = `first` + n × `growth`. */
function continuedFraction(first: number, growth: number, numerator: (index: number) => number): number {
  let value = nonZero(first);
  let forward = value;
  let backward = 0;
  for (let index = 1; index < 100_000; index++) {
    const a = numerator(index);
    const b = first + growth * index;
    backward = 1 / nonZero(b + a * backward);
    forward = nonZero(b + a / forward);
    value *= forward * backward;
    if (!(Math.abs(forward * backward - 1) > 1e-14)) break;
  }
  return value;
}

/** The regularised incomplete beta function Iₓ(a, b): the distribution function of Beta(a, b). */
export function incompleteBeta(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return x <= 0 ? 0 : 1;
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  const front = Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b)) / a;
  const fraction = continuedFraction(1, 0, (index) => {
    const m = index >> 1;
    const top = index % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m);
    return (top * x) / ((a + index - 1) * (a + index));
  });
  return front / fraction;
}

/** The regularised upper incomplete gamma function Q(a, x): the chance that Gamma(a, 1) exceeds x. */
export function upperIncompleteGamma(a: number, x: number): number {
  if (x <= 0) return 1;
  const front = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (front === 0) return x < a ? 1 : 0;
  if (x >= a + 1) return front / continuedFraction(x + 1 - a, 2, (index) => index * (a - index));
  let sum = 0;
  for (let term = 1 / a, index = 1; term > sum * 1e-16; term *= x / (a + index++)) sum += term;
  return 1 - front * sum;
}
