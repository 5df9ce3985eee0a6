import { expect } from 'vitest';

/** Matches a number within `tolerance` of `value`, where `expect.closeTo` would take a count of digits. */
export const near = (value: number, tolerance: number) => expect.closeTo(value, -Math.log10(2 * tolerance));

/** The count that a Poisson variable with this mean exceeds less than once in 500 times. */
export function poissonLimit(mean: number): number {
  let [count, term] = [0, Math.exp(-mean)];
  for (let total = term; total < 0.998; total += term) term *= mean / ++count;
  return count;
}
