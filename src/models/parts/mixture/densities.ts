import type { Columns } from '../../../numerics/columns.js';
import { LOG_TWO_PI } from '../../../numerics/special.js';
import { blockSize, type MixtureShape } from './shape.js';

/** A component this many nats below the best adds less than 10⁻⁹ to a row's density, and is skipped. */
export const NEGLIGIBLE = 21;

/** Works out which components explain a row. One object serves every θ and row, so the hot loops allocate nothing. */
export class ComponentDensities {
  /** After `weigh`: each component's responsibility for the row. */
  readonly shares: Float64Array;
  /** Laid out like θ: 1/σ² in the place of each log variance. */
  readonly precisions: Float64Array;
  private readonly constants: Float64Array;
  private theta: Float64Array = new Float64Array(0);
  private largest = 0;

  constructor(private readonly shape: MixtureShape) {
    this.shares = new Float64Array(shape.components);
    this.constants = new Float64Array(shape.components);
    this.precisions = new Float64Array(shape.components * blockSize(shape));
  }

  moveTo(theta: Float64Array): void {
    const { components, width } = this.shape;
    this.theta = theta;
    for (let component = 0, block = 0; component < components; component++, block += 1 + 2 * width) {
      this.constants[component] = theta[block];
      for (let at = block + 1 + width; at <= block + 2 * width; at++) {
        this.precisions[at] = Math.exp(-theta[at]);
        this.constants[component] -= 0.5 * (LOG_TWO_PI + theta[at]);
      }
    }
  }

  /** Fills `shares`, and returns a total for `logDensity`, which not every caller needs. */
  weigh(rows: Columns, row: number): number {
    const { theta, shares, precisions } = this;
    const { components, width } = this.shape;
    const size = 1 + 2 * width;
    for (let component = 0; component < components; component++) shares[component] = this.constants[component];
    for (let column = 0; column < width; column++) {
      const value = rows[column][row];
      const missing = Number.isNaN(value);
      for (let component = 0, at = 1 + column; component < components; component++, at += size) {
        const error = value - theta[at];
        shares[component] += missing
          ? 0.5 * (LOG_TWO_PI + theta[at + width])
          : -0.5 * error * error * precisions[at + width];
      }
    }
    let largest = -Infinity;
    for (let component = 0; component < components; component++) {
      if (shares[component] > largest) largest = shares[component];
    }
    let total = 0;
    for (let component = 0; component < components; component++) {
      const gap = shares[component] - largest;
      total += shares[component] = gap === 0 ? 1 : gap > -NEGLIGIBLE ? Math.exp(gap) : 0;
    }
    for (let component = 0; component < components; component++) shares[component] /= total;
    this.largest = largest;
    return total;
  }

  /** Of the row last weighed, under the unnormalised weights. */
  logDensity(total: number): number {
    return total === 1 ? this.largest : this.largest + Math.log(total);
  }
}
