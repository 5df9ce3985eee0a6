import type { NormalInverseGamma } from '../priors.js';

/**
 * A mixture of diagonal Gaussians. θ is one block for each component: its log weight, its `width` means and its
 * `width` log variances. The weights are unnormalised Gamma(concentration) variables, so their shares are Dirichlet.
 */
export interface MixtureShape {
  readonly components: number;
  readonly width: number;
  readonly concentration: number;
  readonly prior: NormalInverseGamma;
}

export function blockSize({ width }: MixtureShape): number {
  return 1 + 2 * width;
}

export function logWeights(shape: MixtureShape, theta: Float64Array): Float64Array {
  const values = new Float64Array(shape.components);
  for (let component = 0; component < values.length; component++)
    values[component] = theta[component * blockSize(shape)];
  return values;
}
