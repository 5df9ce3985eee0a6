import type { Clusters, Conditional, FiniteAllocation } from '../../allocation.js';
import type { Factor, ParametricForm } from '../../model.js';
import { fromKernel } from '../kernel.js';
import { onEntries } from '../on-entries.js';
import { logVariancePrior } from '../priors.js';
import { blockSize, type MixtureShape } from './shape.js';

export type MixtureForm = ParametricForm & Required<Pick<ParametricForm, 'sweep' | 'proposeModes' | 'simulate'>>;

/**
 * Ties the variances of a mixture together. θ becomes each component's log weight and means, and then one log variance
 * for each column. The forms that it wraps see a copy of those in every block.
 */
export function tieVariances<Own extends Clusters>(
  shape: MixtureShape,
  full: MixtureForm,
  allocation: FiniteAllocation<Own>,
): Pick<Factor, 'parametric' | 'allocation'> {
  const { components, width, prior } = shape;
  const shared = components * (1 + width);
  const dimension = shared + width;
  const places = Array.from({ length: full.dimension }, (_, at) => {
    const [component, offset] = [Math.floor(at / blockSize(shape)), at % blockSize(shape)];
    return offset <= width ? component * (1 + width) + offset : shared + offset - 1 - width;
  });
  const untie = (theta: Float64Array): Float64Array => new Float64Array(places.map((place) => theta[place]));
  const tie = (point: Float64Array): Float64Array => {
    const theta = new Float64Array(dimension);
    places.forEach((place, at) => (theta[place] = point[at]));
    return theta;
  };

  const parametric: ParametricForm = {
    ...full,
    ...fromKernel(dimension, (theta, rows, into, scores) => {
      if (scores) full.scoreRows(untie(theta), rows, scores);
      return onEntries((point, own) => full.evaluate(point, rows, own), places)(theta, into);
    }),
    sharedParameters: width,
    samplePrior: (random) => tie(full.samplePrior(random)),
    logPrior(theta, into) {
      let total = onEntries((point, own) => full.logPrior(point, own), places)(theta, into);
      // The full prior counts the variances' own once for each component.
      for (let at = shared; at < dimension; at++) total += logVariancePrior(theta, at, prior, into, 1 - components);
      return total;
    },
    sweep: (theta, rows, random) => tie(full.sweep(untie(theta), rows, random)),
    proposeModes: (theta, rows, random) => full.proposeModes(untie(theta), rows, random).map(tie),
    simulate: (theta, rows, random) => full.simulate(untie(theta), rows, random),
    report: (theta) => full.report(untie(theta)),
    forecast: (theta, row, random) => full.forecast(untie(theta), row, random),
  };
  const conditional = (clusters: Own): Conditional => {
    const untied = allocation.conditional(clusters);
    return {
      draw: (random) => tie(untied.draw(random)),
      logDensity: (theta, labelled) => untied.logDensity(untie(theta), labelled),
    };
  };
  return { parametric, allocation: { ...allocation, conditional } };
}
