import type { AllocationForm } from '../../models/allocation.js';
import { type Columns, rowCount } from '../../numerics/columns.js';
import { logMeanExp, softmax } from '../../numerics/log-space.js';
import type { Random } from '../../numerics/random.js';
import { ancestors, resampled } from '../particles.js';
import { effectiveSampleSize, logMeanVariance } from '../weights.js';
import { copyPartition, emptyPartition, type Partition, redrawConcentration, sampleAssignment } from './partition.js';

export interface SequentialRun {
  /** Of the rows just assigned, given the earlier ones. Its exponential is unbiased. */
  readonly logEvidence: number;
  /** The variance of `logEvidence`, treating the particles as independent. */
  readonly variance: number;
  readonly resamplings: number;
  /** Equally weighted. */
  readonly partitions: Partition[];
}

/** Sequential importance sampling: each particle assigns the rows in `order`, with resampling when ESS < count / 2. */
export function assignSequentially(
  form: AllocationForm,
  start: Partition[],
  rows: Columns,
  order: Iterable<number>,
  random: Random,
): SequentialRun {
  let [partitions, logEvidence, variance, resamplings] = [start, 0, 0, 0];
  const logWeights = new Float64Array(start.length);
  const resample = (): void => {
    const parents = ancestors(softmax(logWeights), start.length, random.uniform());
    partitions = parents.map((parent, index) =>
      parent === parents[index - 1] ? copyPartition(partitions[parent]) : partitions[parent],
    );
    for (const partition of partitions) redrawConcentration(form, partition, random);
    logEvidence += logMeanExp(logWeights);
    variance += logMeanVariance(logWeights);
    resamplings++;
    logWeights.fill(0);
  };
  for (const row of order) {
    if (effectiveSampleSize(logWeights) < start.length / 2) resample();
    for (let index = 0; index < start.length; index++)
      logWeights[index] += sampleAssignment(form, partitions[index], rows, row, random);
  }
  resample();
  return { logEvidence, variance, resamplings, partitions };
}

/** Runs `count` particles from the empty partition through all the rows, in a random order. */
export function assignAll(form: AllocationForm, rows: Columns, count: number, random: Random): SequentialRun {
  const start = Array.from({ length: count }, () => emptyPartition(form, rowCount(rows), random));
  return assignSequentially(form, start, rows, random.permutation(rowCount(rows)), random);
}

/** Resamples the partitions of several runs by each run's evidence, so that one that missed a cluster counts little. */
export function poolPartitions(runs: readonly SequentialRun[], count: number, random: Random): Partition[] {
  const logWeights = runs.flatMap(({ logEvidence, partitions }) => partitions.map(() => logEvidence));
  const all = runs.flatMap(({ partitions }) => partitions);
  return resampled(all, logWeights, count, random.uniform()).map(copyPartition);
}
