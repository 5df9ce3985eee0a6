import { type Columns, rowCount } from '../../../numerics/columns.js';
import type { Random } from '../../../numerics/random.js';
import { LOCATION_COLUMN } from '../../../numerics/simd/layout.js';
import { columnAt, copyIn, loadBlock, openWorkspace, type Workspace } from '../../../numerics/simd/workspace.js';
import { ComponentDensities, NEGLIGIBLE } from './densities.js';
import { NormalClusters } from './normal-clusters.js';
import type { MixtureShape } from './shape.js';

/** Each component's sufficient statistics under θ: the E-step of EM, or the allocation step of Gibbs sampling. */
export class SufficientStatistics {
  private readonly clusters: NormalClusters;
  private readonly densities: ComponentDensities;

  constructor(private readonly shape: MixtureShape) {
    this.clusters = new NormalClusters(shape, shape.components);
    this.densities = new ComponentDensities(shape);
  }

  /** With `random`, each row goes whole to one component, by chance. The result is overwritten by the next call. */
  collect(theta: Float64Array, rows: Columns, random?: Random): NormalClusters {
    const { components, width } = this.shape;
    for (let component = 0; component < components; component++) this.clusters.clear(component);
    const workspace = openWorkspace(theta.length, rows, components + 2, components * (1 + 3 * width));
    if (workspace) this.collectBlocks(workspace, theta, rows, random);
    else this.collectRows(theta, rows, random);
    return this.clusters;
  }

  private collectRows(theta: Float64Array, rows: Columns, random?: Random): void {
    const { clusters, densities } = this;
    densities.moveTo(theta);
    for (let row = 0, length = rowCount(rows); row < length; row++) {
      densities.weigh(rows, row);
      const chosen = random?.categorical(densities.shares);
      for (let component = 0; component < this.shape.components; component++) {
        const share = random ? Number(component === chosen) : densities.shares[component];
        clusters.addMembers(component, share);
        for (let column = 0; column < rows.length; column++)
          clusters.merge(component, column, share, rows[column][row], 0);
      }
    }
  }

  private collectBlocks(workspace: Workspace, theta: Float64Array, rows: Columns, random?: Random): void {
    const { components, width } = this.shape;
    const { kernels, cells } = workspace;
    const uniforms = columnAt(LOCATION_COLUMN);
    copyIn(workspace, workspace.theta, theta, 0, theta.length);
    for (let start = 0; start < rowCount(rows);) {
      const count = loadBlock(workspace, rows, start);
      for (let row = 0; random && row < count; row++) cells[uniforms + row] = random.uniform();
      kernels.mixtureStatistics(components, width, -NEGLIGIBLE, random !== undefined);
      for (let component = 0, cell = workspace.results; component < components; component++) {
        this.clusters.addMembers(component, cells[cell++]);
        for (let column = 0; column < width; column++, cell += 3) {
          this.clusters.merge(component, column, cells[cell], cells[cell + 1], cells[cell + 2]);
        }
      }
      start += count;
    }
  }
}
