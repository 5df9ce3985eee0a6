import type { Columns } from '../../../numerics/columns.js';
import { LOG_TWO_PI, logGamma, logGammaHalfStep } from '../../../numerics/special.js';
import type { Clusters } from '../../allocation.js';
import type { NormalInverseGamma } from '../priors.js';
import type { ClusterShape } from './shape.js';

const [STRENGTH, MEAN, SQUARES, FIELDS] = [0, 1, 2, 3];

/** Clusters of diagonal normals. The prior counts as `strength` rows at its mean. */
export class NormalClusters implements Clusters {
  private readonly stride: number;
  /** For each cluster: its members, then each column's strength, mean and sum of squares. */
  readonly cells: number[];

  constructor(
    private readonly shape: ClusterShape,
    start: number | number[],
  ) {
    this.stride = 1 + FIELDS * shape.width;
    this.cells = typeof start === 'number' ? [] : start;
    for (let cluster = 0; typeof start === 'number' && cluster < start; cluster++) this.clear(cluster);
  }

  get count(): number {
    return this.cells.length / this.stride;
  }

  members(cluster: number): number {
    return this.cells[cluster * this.stride];
  }

  clear(cluster: number): void {
    const { cells, stride } = this;
    const { strength, mean } = this.shape.prior;
    cells[cluster * stride] = 0;
    for (let at = cluster * stride + 1; at < (cluster + 1) * stride; at += FIELDS) {
      cells[at + STRENGTH] = strength;
      cells[at + MEAN] = mean;
      cells[at + SQUARES] = 0;
    }
  }

  addMembers(cluster: number, count: number): void {
    this.cells[cluster * this.stride] += count;
  }

  /** Adds a group of one column's values, given their count, their mean and their sum of squares about it. */
  merge(cluster: number, column: number, count: number, mean: number, squares: number): void {
    if (count === 0 || Number.isNaN(mean)) return;
    const { cells } = this;
    const at = cluster * this.stride + 1 + FIELDS * column;
    const error = mean - cells[at + MEAN];
    cells[at + MEAN] += (count * error) / (cells[at + STRENGTH] += count);
    cells[at + SQUARES] = Math.max(cells[at + SQUARES] + squares + count * error * (mean - cells[at + MEAN]), 0);
  }

  move(cluster: number, rows: Columns, row: number, sign: 1 | -1): void {
    this.addMembers(cluster, sign);
    // Starting afresh keeps rounding errors from building up.
    if (this.members(cluster) === 0) return this.clear(cluster);
    for (let column = 0; column < rows.length; column++) this.merge(cluster, column, sign, rows[column][row], 0);
  }

  posterior(cluster: number, column: number): NormalInverseGamma {
    const { cells, stride } = this;
    const { prior, sharedVariance } = this.shape;
    const at = cluster * stride + 1 + FIELDS * column;
    let { shape, rate } = prior;
    const end = sharedVariance ? cells.length : at + 1;
    for (let pooled = sharedVariance ? at % stride : at; pooled < end; pooled += stride) {
      shape += (cells[pooled + STRENGTH] - prior.strength) / 2;
      rate += cells[pooled + SQUARES] / 2;
    }
    return { mean: cells[at + MEAN], strength: cells[at + STRENGTH], shape, rate };
  }

  logPredictive(cluster: number, rows: Columns, row: number): number {
    let total = 0;
    for (let column = 0; column < rows.length; column++) {
      if (Number.isNaN(rows[column][row])) continue;
      const { mean, strength, shape, rate } = this.posterior(cluster, column);
      const precision = strength / (2 * (strength + 1) * rate);
      const growth = Math.log1p(precision * (rows[column][row] - mean) ** 2);
      total += logGammaHalfStep(shape, precision / Math.PI) - (shape + 0.5) * growth;
    }
    return total;
  }

  logMarginal(): number {
    const { width, prior, sharedVariance } = this.shape;
    let total = 0;
    for (let cluster = 0; cluster < this.count; cluster++) {
      for (let column = 0; column < width; column++) {
        const { strength, shape, rate } = this.posterior(cluster, column);
        total += 0.5 * (Math.log(prior.strength / strength) - (strength - prior.strength) * LOG_TWO_PI);
        if (sharedVariance && cluster > 0) continue;
        total += prior.shape * Math.log(prior.rate) - shape * Math.log(rate) + logGamma(shape) - logGamma(prior.shape);
      }
    }
    return total;
  }

  copy(): this {
    return new NormalClusters(this.shape, this.cells.slice()) as this;
  }
}
