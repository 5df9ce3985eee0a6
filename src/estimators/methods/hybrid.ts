import { rowCount, sliceRows } from '../../numerics/columns.js';
import { sum } from '../../numerics/statistics.js';
import { sampling } from '../estimator.js';
import { pilotSize } from '../parts/ladder.js';
import { linker } from '../parts/linking.js';
import { nestedSampler } from '../parts/nesting.js';

const NESTED_ROWS = 100;
const [FIRST_CHUNK, LARGEST_CHUNK] = [20, 500];
const LIVE_POINTS = 100;
const DRAWS = 100;

/** After Cameron (2020): the first rows by nested sampling, and chunks of 20, 40, … by their mean likelihood. */
export const hybrid = sampling(
  { summary: 'Nested sampling, and then the plain sequential estimator' },
  (target, trial) => {
    const from = Math.min(NESTED_ROWS, rowCount(target.rows));
    const run = nestedSampler({ ...target, rows: sliceRows(target.rows, 0, from) }, trial.random);
    const link = linker(
      target,
      from,
      trial.random,
      (start) => start + Math.min(FIRST_CHUNK + start - from, LARGEST_CHUNK),
    );
    const size = pilotSize(target.form.dimension);
    link(run(size).draws(size));
    trial.extend(2);
    return trial.replicate(() => {
      const { logEvidence, draws } = run(LIVE_POINTS);
      return [logEvidence + sum(link(draws(DRAWS)))];
    });
  },
);
