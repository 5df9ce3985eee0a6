// Not from a library, for the reasons in special.ts. Mixtures need `invertCdf` in any case.
import { normalCdf } from './normal-tail.js';
import { incompleteBeta, logGamma, logGammaHalfStep, upperIncompleteGamma } from './special.js';

export function logGammaDensity(
  value: number,
  { shape, rate }: { readonly shape: number; readonly rate: number },
): number {
  return shape * Math.log(rate) + (shape - 1) * Math.log(value) - rate * value - logGamma(shape);
}

/** Of a Poisson count whose mean is Gamma(`shape`, `rate`). */
export function logNegativeBinomial(count: number, shape: number, rate: number): number {
  const ways = count === 0 ? 0 : logGamma(shape + count) - logGamma(shape) - logGamma(count + 1);
  return ways - shape * Math.log1p(1 / rate) - count * Math.log1p(rate);
}

/** Infinite `degrees` give the normal. */
export function studentCdf(t: number, degrees: number): number {
  if (degrees > 1e6) return normalCdf(t);
  const tail = 0.5 * incompleteBeta(degrees / (degrees + t * t), degrees / 2, 0.5);
  return t < 0 ? tail : 1 - tail;
}

export function studentLogDensity(t: number, degrees: number): number {
  const constant = logGammaHalfStep(degrees / 2, 1 / (degrees * Math.PI));
  return constant - 0.5 * (degrees + 1) * Math.log1p((t * t) / degrees);
}

/** The smallest x at which the increasing `cdf` reaches `probability`. The search spreads from `near` by `width`. */
export function invertCdf(cdf: (x: number) => number, probability: number, near: number, width: number): number {
  let [low, high] = [near - width, near + width];
  let [below, above] = [cdf(low) - probability, cdf(high) - probability];
  for (let reach = width; below >= 0 && reach < 1e300; reach *= 4) below = cdf((low -= reach)) - probability;
  for (let reach = width; above < 0 && reach < 1e300; reach *= 4) above = cdf((high += reach)) - probability;
  // Ridders' method: each round halves the bracket at least, and a smooth function needs only a few.
  const narrow = (x: number): number => {
    const gap = cdf(x) - probability;
    if (gap >= 0) [high, above] = [x, gap];
    else [low, below] = [x, gap];
    return gap;
  };
  for (let round = 0; round < 40; round++) {
    const [middle, half, product] = [(low + high) / 2, (high - low) / 2, below * above];
    const gap = narrow(middle);
    const guess = middle - (half * gap) / Math.sqrt(gap * gap - product);
    if (guess > low && guess < high && Math.abs(narrow(guess)) < 1e-11 * Math.min(probability, 1 - probability))
      return guess;
  }
  return high;
}

export function normalQuantile(probability: number): number {
  return invertCdf(normalCdf, probability, 0, 4);
}

export function studentQuantile(probability: number, degrees: number): number {
  return invertCdf((t) => studentCdf(t, degrees), probability, 0, 4);
}

/** Of Gamma(`shape`, 1). Searching in the log keeps small quantiles accurate. */
export function gammaQuantile(probability: number, shape: number): number {
  const cdf = (logX: number): number => 1 - upperIncompleteGamma(shape, Math.exp(logX));
  return Math.exp(invertCdf(cdf, probability, Math.log(shape), 3 / Math.sqrt(shape)));
}

export function betaQuantile(probability: number, a: number, b: number): number {
  return invertCdf((x) => incompleteBeta(x, a, b), probability, 0.5, 0.5);
}
