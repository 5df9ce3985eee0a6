import { rowCount, sliceRows } from '../../numerics/columns.js';
import { sum } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { pilotSize } from '../parts/ladder.js';
import { nestedSampler } from '../parts/nested-sampling.js';
import { predictiveFactors } from '../parts/predictive-factors.js';

const NESTED_ROWS = 100;
const [FIRST_CHUNK, LARGEST_CHUNK] = [20, 500];
const LIVE_POINTS = 100;
const DRAWS = 100;

/** After Cameron (2020): the first rows by nested sampling, and chunks of 20, 40, … by their mean likelihood. */
export const hybrid = sampling(
  { summary: 'Nested sampling, and then the plain sequential estimator' },
  (target, runner) => {
    const from = Math.min(NESTED_ROWS, rowCount(target.rows));
    const run = nestedSampler({ ...target, rows: sliceRows(target.rows, 0, from) }, runner.random);
    const chunkEnd = (start: number): number => start + Math.min(FIRST_CHUNK + start - from, LARGEST_CHUNK);
    const logPredictives = predictiveFactors(target, from, runner.random, chunkEnd);
    const size = pilotSize(target.form.dimension);
    logPredictives(run(size).draws(size));
    runner.extend(2);
    return runner.replicate(() => {
      const { logEvidence, draws } = run(LIVE_POINTS);
      return [logEvidence + sum(logPredictives(draws(DRAWS)))];
    });
  },
);
