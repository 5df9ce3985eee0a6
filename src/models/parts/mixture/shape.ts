import type { NormalInverseGamma } from '../priors.js';

export interface ClusterShape {
  readonly width: number;
  readonly prior: NormalInverseGamma;
  /** In each column, all the clusters have one variance. */
  readonly sharedVariance?: boolean;
}

/**
 * A mixture of diagonal Gaussians. θ is one block for each component: its log weight, its `width` means and its
 * `width` log variances. The weights are unnormalised Gamma(concentration) variables, so their shares are Dirichlet.
 */
export interface MixtureShape extends ClusterShape {
  readonly components: number;
  readonly concentration: number;
}

export function blockSize({ width }: MixtureShape): number {
  return 1 + 2 * width;
}
