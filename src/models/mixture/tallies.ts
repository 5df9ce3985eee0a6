import type { Columns } from '../../numerics/columns.js';
import type { NormalInverseGamma } from '../priors.js';
import type { MixtureShape } from './shape.js';

/** Each component's share of the rows: what both Gibbs sampling and EM need to place it. */
export class Tallies {
  readonly members: Float64Array;
  private readonly counts: Float64Array;
  private readonly means: Float64Array;
  private readonly squares: Float64Array;

  constructor(private readonly shape: MixtureShape) {
    this.members = new Float64Array(shape.components);
    this.counts = new Float64Array(shape.components * shape.width);
    this.means = this.counts.slice();
    this.squares = this.counts.slice();
  }

  /** The prior counts as `strength` rows at its mean. */
  clear(): void {
    this.members.fill(0);
    this.counts.fill(this.shape.prior.strength);
    this.means.fill(this.shape.prior.mean);
    this.squares.fill(0);
  }

  add(rows: Columns, row: number, component: number, share: number): void {
    const { counts, means, squares } = this;
    this.members[component] += share;
    for (let column = 0, at = component * rows.length; column < rows.length; column++, at++) {
      const value = rows[column][row];
      if (Number.isNaN(value)) continue;
      const error = value - means[at];
      means[at] += (share * error) / (counts[at] += share);
      squares[at] += share * error * (value - means[at]);
    }
  }

  posterior(component: number, column: number): NormalInverseGamma {
    const { prior, width } = this.shape;
    const at = component * width + column;
    return {
      mean: this.means[at],
      strength: this.counts[at],
      shape: prior.shape + (this.counts[at] - prior.strength) / 2,
      rate: prior.rate + this.squares[at] / 2,
    };
  }
}
