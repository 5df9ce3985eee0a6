import type { ParametricForm } from '../../models/model.js';
import { bufferedRows, type Columns, emptyBuffer, rowCount, sliceRows } from '../../numerics/columns.js';
import { type Quadratic, zeroQuadratic } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { sum, variance } from '../../numerics/statistics.js';
import { offerRows, type Reservoir } from '../reservoir.js';
import { addExpansions, evaluateExpansion, expandRows } from './expansion.js';

/** What is left of the rows that no longer fit in the window. */
export interface Archive {
  /** The sum of their expansions. */
  expansion: Quadratic;
  /** The expansion is good only near here. */
  centre: Float64Array;
  /** The mean of the points at which the rows were expanded. Moves away from it are estimated from the reservoir. */
  origin: Float64Array;
  /** The last point at which the expansion was checked against the reservoir. */
  checked: Float64Array;
  readonly reservoir: Reservoir;
  /** What those estimates add to the variance of the log evidence. */
  variance: number;
}

const GROUPS = 16;

export function emptyArchive(mode: Float64Array): Archive {
  const reservoir = { rows: emptyBuffer(), offered: 0 };
  return { expansion: zeroQuadratic(mode), centre: mode, origin: mode, checked: mode, reservoir, variance: 0 };
}

/** `expansion` is that of the rows, about the mode. */
export function archiveRows(
  form: ParametricForm,
  archive: Archive,
  rows: Columns,
  expansion: Quadratic,
  capacity: number,
  random: Random,
): void {
  const mode = expansion.anchor;
  archive.expansion = addExpansions(form, archive.expansion, expansion);
  offerRows(archive.reservoir, rows, capacity, random);
  const share = rowCount(rows) / archive.reservoir.offered;
  const towardsMode = (value: number, at: number): number => value + share * (mode[at] - value);
  archive.centre = archive.centre.map(towardsMode);
  archive.origin = archive.origin.map(towardsMode);
}

/** How many archived rows each row of the reservoir stands for. */
export function reservoirWeight({ reservoir }: Archive): number {
  return reservoir.offered / reservoir.rows.length;
}

/** The reservoir in parts, whose spread shows the sampling error of a sum over it. */
export function reservoirGroups({ reservoir }: Archive): Columns[] {
  const edge = (group: number): number => Math.round((group * reservoir.rows.length) / GROUPS);
  return Array.from({ length: GROUPS }, (_, group) =>
    sliceRows(bufferedRows(reservoir.rows), edge(group), edge(group + 1)),
  );
}

/** The variance of the weighted sum of some value over the reservoir's groups. */
export function samplingVariance(archive: Archive, groupValues: number[]): number {
  const weight = reservoirWeight(archive);
  return weight * (weight - 1) * GROUPS * variance(groupValues);
}

/** The archived rows' log likelihood at a point, as the reservoir corrects the expansion. */
export interface ResidualEstimate {
  readonly point: Float64Array;
  /** The log likelihood less the expansion's value. */
  readonly residual: number;
  readonly variance: number;
  /**
   * Whether the expansion served as the control variate. Near the centre it leaves the reservoir only a small residual
   * to estimate. Far from it, it would only add noise, so the reservoir is used alone.
   */
  readonly controlled: boolean;
}

/**
 * Estimates the archived rows' log likelihood as expansion(θ) + weight · Σ (log likelihood(θ) − its expansion(θ)),
 * summed over the reservoir, whose rows are expanded at `anchor`.
 */
export class ControlVariate {
  readonly #groups: Columns[];
  readonly #parts: Quadratic[];

  constructor(
    private readonly form: ParametricForm,
    private readonly archive: Archive,
    private readonly anchor = archive.centre,
  ) {
    this.#groups = reservoirGroups(archive);
    this.#parts = this.#groups.map((rows) => expandRows(form, rows, anchor));
  }

  estimateAt(point: Float64Array): ResidualEstimate {
    const { form, archive, anchor } = this;
    const weight = reservoirWeight(archive);
    const values = this.#groups.map((rows) => form.evaluate(point, rows));
    const residuals = values.map((value, group) => value - evaluateExpansion(form, this.#parts[group], point));
    const differences = values.map((value, group) => value - this.#parts[group].value);
    const near = samplingVariance(archive, residuals);
    // Alone, the reservoir is also overfitted, by about half a nat a parameter for each row that a row stands for.
    const far = samplingVariance(archive, differences) + (0.5 * form.dimension * (weight - 1)) ** 2;
    if (near <= far) return { point, residual: weight * sum(residuals), variance: near, controlled: true };
    const moved =
      evaluateExpansion(form, archive.expansion, point) - evaluateExpansion(form, archive.expansion, anchor);
    return { point, residual: weight * sum(differences) - moved, variance: far, controlled: false };
  }

  /** Re-expands the archive about an estimate's point. This object is then out of date. */
  recentre({ point, controlled }: ResidualEstimate): void {
    const { form, archive } = this;
    const weight = reservoirWeight(archive);
    const sampled = this.#parts.reduce((total, part) => addExpansions(form, total, part));
    const rest = addExpansions(form, archive.expansion, sampled, -weight);
    const base = controlled ? rest : { ...zeroQuadratic(point), value: rest.value };
    const reexpanded = expandRows(form, bufferedRows(archive.reservoir.rows), point);
    archive.expansion = addExpansions(form, base, reexpanded, weight);
    archive.centre = archive.checked = point;
    // Successive moves use much the same reservoir, so their errors add up to that of one move from the origin.
    archive.variance = Math.max(
      archive.variance,
      new ControlVariate(form, archive, archive.origin).estimateAt(point).variance,
    );
  }
}
