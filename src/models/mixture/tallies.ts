import { type Columns, rowCount } from '../../numerics/columns.js';
import type { Random } from '../../numerics/random.js';
import { LOCATION_COLUMN } from '../../numerics/simd/layout.js';
import { columnAt, loadBlock, openWorkspace, type Workspace } from '../../numerics/simd/workspace.js';
import type { NormalInverseGamma } from '../priors.js';
import { ComponentDensities, NEGLIGIBLE } from './densities.js';
import type { MixtureShape } from './shape.js';

/** Each component's share of the rows: what both Gibbs sampling and EM need to place it. */
export class Tallies {
  readonly members: Float64Array;
  private readonly counts: Float64Array;
  private readonly means: Float64Array;
  private readonly squares: Float64Array;
  private readonly densities: ComponentDensities;

  constructor(private readonly shape: MixtureShape) {
    this.members = new Float64Array(shape.components);
    this.counts = new Float64Array(shape.components * shape.width);
    this.means = this.counts.slice();
    this.squares = this.counts.slice();
    this.densities = new ComponentDensities(shape);
  }

  /** Shares the rows out under θ. With `random`, each goes whole to one component instead, by chance. */
  take(theta: Float64Array, rows: Columns, random?: Random): void {
    const { components, width, prior } = this.shape;
    // The prior counts as `strength` rows at its mean.
    for (let at = 0; at < this.counts.length; at++) {
      this.counts[at] = prior.strength;
      this.means[at] = prior.mean;
      this.squares[at] = 0;
    }
    for (let component = 0; component < components; component++) this.members[component] = 0;
    const workspace = openWorkspace(theta.length, rows, components + 2, components * (1 + 3 * width));
    if (workspace) this.takeBlocks(workspace, theta, rows, random);
    else this.takeRows(theta, rows, random);
  }

  private takeRows(theta: Float64Array, rows: Columns, random?: Random): void {
    const { densities } = this;
    densities.moveTo(theta);
    for (let row = 0, length = rowCount(rows); row < length; row++) {
      densities.weigh(rows, row);
      const chosen = random?.categorical(densities.shares);
      for (let component = 0; component < this.members.length; component++) {
        const share = random ? Number(component === chosen) : densities.shares[component];
        this.members[component] += share;
        for (let column = 0; column < rows.length; column++) {
          if (!Number.isNaN(rows[column][row]))
            this.merge(component * rows.length + column, share, rows[column][row], 0);
        }
      }
    }
  }

  private takeBlocks(workspace: Workspace, theta: Float64Array, rows: Columns, random?: Random): void {
    const { components, width } = this.shape;
    const { kernels, cells } = workspace;
    const uniforms = columnAt(LOCATION_COLUMN);
    for (let at = 0; at < theta.length; at++) cells[workspace.theta + at] = theta[at];
    for (let start = 0; start < rowCount(rows);) {
      const count = loadBlock(workspace, rows, start);
      for (let row = 0; random && row < count; row++) cells[uniforms + row] = random.uniform();
      kernels.tallyMixture(components, width, -NEGLIGIBLE, random !== undefined);
      for (let component = 0, cell = workspace.results; component < components; component++) {
        this.members[component] += cells[cell++];
        for (let column = 0; column < width; column++, cell += 3) {
          this.merge(component * width + column, cells[cell], cells[cell + 1], cells[cell + 2]);
        }
      }
      start += count;
    }
  }

  /** Adds a group of values, given their count, their mean and their sum of squares about it. */
  private merge(at: number, count: number, mean: number, squares: number): void {
    if (count === 0) return;
    const error = mean - this.means[at];
    this.means[at] += (count * error) / (this.counts[at] += count);
    this.squares[at] += squares + count * error * (mean - this.means[at]);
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
