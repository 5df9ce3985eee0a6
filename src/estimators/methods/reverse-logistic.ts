import {
  assign,
  emptySeating,
  logPredictive,
  seat,
  type Seating,
  vacancy,
} from '../../inference/allocations/seating.js';
import { rowCount } from '../../numerics/columns.js';
import { allocated, type Estimator } from '../estimator.js';
import { bridgeBetween } from '../parts/bridging.js';
import { seatingChains, seatingCost } from '../parts/posterior.js';
import { needsProcess } from './basu-chib.js';

/**
 * Geyer's (1994) reverse logistic regression, as Hairault, Robert and Rousseau (2022) use it: it tells posterior
 * partitions from those that sequential sampling proposes. With equally many of each, it is the optimal bridge.
 */
export const reverseLogistic: Estimator = {
  summary: 'Reverse logistic regression between posterior and proposed partitions',
  objection: needsProcess,
  estimate(target, trial) {
    const [form, { rows }, { random }] = [allocated(target), target, trial];
    const order = random.permutation(rowCount(rows));
    const cost = seatingCost(form, rows);

    /** The joint density over the proposal's is the product of the rows' predictives, along a partition or a new one. */
    function logRatio(along?: Seating): number {
      trial.spend(cost);
      const seating = emptySeating(form, rowCount(rows), random);
      if (!along) return order.reduce((total, row) => total + seat(form, seating, rows, row, random), 0);
      seating.concentration = along.concentration;
      const renamed = new Map<number, number>();
      return order.reduce((total, row) => {
        const logDensity = logPredictive(form, seating, rows, row);
        const label = along.labels[row];
        if (!renamed.has(label)) renamed.set(label, vacancy(seating));
        assign(seating, rows, row, renamed.get(label)!);
        return total + logDensity;
      }, 0);
    }

    const chains = seatingChains(form, rows, trial);
    const posteriorRatios = (length: number): Float64Array =>
      new Float64Array(Array.from(chains(length), (seating) => logRatio(seating)));
    return bridgeBetween(
      { ownRatio: () => logRatio(), posteriorRatios, length: trial.draws(4 * cost, 50, 500) },
      trial,
    );
  },
};
