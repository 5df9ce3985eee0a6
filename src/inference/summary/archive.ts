import type { ParametricForm } from '../../models/model.js';
import { bufferedRows, type Columns, emptyBuffer, rowCount, sliceRows } from '../../numerics/columns.js';
import { addQuadratics, evaluateQuadratic, expand, type Quadratic, zeroQuadratic } from '../../numerics/quadratic.js';
import type { Random } from '../../numerics/random.js';
import { sum, variance } from '../../numerics/statistics.js';
import { offerRows, type Reservoir } from '../reservoir.js';

/** What is left of the rows that no longer fit in the window. */
export interface Archive {
  /** The sum of their expansions, each at the mode of its day. */
  expansion: Quadratic;
  /** The mean of those modes. The expansion is good only near here. */
  centre: Float64Array;
  readonly reservoir: Reservoir;
  /** What sampling has added to the variance of the log evidence. */
  variance: number;
  /** The likely size of the terms that the expansions leave out, in nats. */
  truncation: number;
}

/** An expansion that is out by less than this, in nats, is left alone. */
const TOLERATED_ERROR = 0.5;
/** A probe that strays along a flat direction would overstate the error without limit. */
const LARGEST_TRUNCATION = 1;
const GROUPS = 16;

export function emptyArchive(mode: Float64Array): Archive {
  return {
    expansion: zeroQuadratic(mode),
    centre: mode,
    reservoir: { rows: emptyBuffer(), offered: 0 },
    variance: 0,
    truncation: 0,
  };
}

/** `probe` is a posterior draw. The mode may yet end up anywhere that a draw can, so the error there is a fair guess. */
export function archiveRows(
  form: ParametricForm,
  archive: Archive,
  rows: Columns,
  [mode, probe]: readonly Float64Array[],
  capacity: number,
  random: Random,
): void {
  const expansion = expand((theta, into) => form.evaluate(theta, rows, into), mode);
  archive.expansion = addQuadratics(archive.expansion, expansion);
  const error = Math.abs(form.evaluate(probe, rows) - evaluateQuadratic(expansion, probe));
  archive.truncation += error < LARGEST_TRUNCATION ? error : LARGEST_TRUNCATION;
  offerRows(archive.reservoir, rows, capacity, random);
  const share = rowCount(rows) / archive.reservoir.offered;
  archive.centre = archive.centre.map((value, at) => value + share * (mode[at] - value));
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

/**
 * Checks the expansion at `mode` against the reservoir and, if the mode has left its reach, moves it there. Returns
 * whether it did. After a short way the old expansion serves as a control variate, so the reservoir has only a small
 * residual to estimate. After a long way it would only add noise, and the reservoir stands alone.
 */
export function recentre(form: ParametricForm, archive: Archive, mode: Float64Array): boolean {
  const weight = reservoirWeight(archive);
  const groups = reservoirGroups(archive);
  const before = groups.map((rows) => expand((theta, into) => form.evaluate(theta, rows, into), archive.centre));
  const values = groups.map((rows) => form.evaluate(mode, rows));
  const residuals = values.map((value, group) => value - evaluateQuadratic(before[group], mode));
  const controlled = samplingVariance(archive, residuals);
  if ((weight * sum(residuals)) ** 2 + controlled < TOLERATED_ERROR ** 2) return false;

  const sample = bufferedRows(archive.reservoir.rows);
  const after = expand((theta, into) => form.evaluate(theta, sample, into), mode);
  const old = before.reduce((total, part) => addQuadratics(total, part));
  const differences = values.map((value, group) => value - before[group].value);
  // Alone, the reservoir is also overfitted, by about half a nat a parameter for each row that a row stands for.
  const alone = samplingVariance(archive, differences) + (0.5 * form.dimension * (weight - 1)) ** 2;
  let base = addQuadratics(archive.expansion, old, -weight);
  if (!(controlled < alone)) base = { ...zeroQuadratic(mode), value: base.value };
  archive.expansion = addQuadratics(base, after, weight);
  archive.variance += controlled < alone ? controlled : alone;
  archive.centre = mode;
  return true;
}
