import {
  assign,
  emptyCluster,
  emptyPartition,
  logPredictive,
  type Partition,
  sampleAssignment,
} from '../../inference/allocations/partition.js';
import { rowCount } from '../../numerics/columns.js';
import { allocationOf, type Estimator } from '../estimator.js';
import { bridgeBetween } from '../parts/bridge-sampling.js';
import { partitionChains, sweepCost } from '../parts/posterior.js';
import { needsProcess } from './basu-chib.js';

/**
 * Geyer's (1994) reverse logistic regression, as Hairault, Robert and Rousseau (2022) use it: it tells posterior
 * partitions from those that sequential sampling proposes. With equally many of each, it is the optimal bridge.
 */
export const reverseLogistic: Estimator = {
  summary: 'Reverse logistic regression between posterior and proposed partitions',
  whyUnsuitable: needsProcess,
  estimate(target, runner) {
    const [form, { rows }, { random }] = [allocationOf(target), target, runner];
    const order = random.permutation(rowCount(rows));
    const cost = sweepCost(form, rows);

    /** The joint density over the proposal's is the product of the rows' predictives, along a partition or a new one. */
    function logRatio(along?: Partition): number {
      runner.spend(cost);
      const partition = emptyPartition(form, rowCount(rows), random);
      if (!along) return order.reduce((total, row) => total + sampleAssignment(form, partition, rows, row, random), 0);
      partition.concentration = along.concentration;
      const renamed = new Map<number, number>();
      return order.reduce((total, row) => {
        const logDensity = logPredictive(form, partition, rows, row);
        const label = along.labels[row];
        if (!renamed.has(label)) renamed.set(label, emptyCluster(partition));
        assign(partition, rows, row, renamed.get(label)!);
        return total + logDensity;
      }, 0);
    }

    const chains = partitionChains(form, rows, runner);
    const posteriorRatios = (length: number): Float64Array =>
      new Float64Array(Array.from(chains(length), (partition) => logRatio(partition)));
    return bridgeBetween(
      { proposalRatio: () => logRatio(), posteriorRatios, length: runner.draws(4 * cost, 50, 500) },
      runner,
    );
  },
};
