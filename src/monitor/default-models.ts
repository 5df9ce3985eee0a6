import type { Period } from '../models/context.js';
import { formatPeriod } from '../models/period.js';
import type { Columns } from '../numerics/columns.js';
import { mean, present, variance } from '../numerics/statistics.js';
import type { Layout } from '../records/layout.js';
import type { ModelSpecification } from './options.js';
import { distinctValues, gridOf, repeats } from './profile.js';

/** A target with up to this many distinct whole values is taken for classes. */
const MOST_NUMBERED_CLASSES = 5;
/** A mixture's cost grows with the square of the columns. */
const MOST_MIXTURE_COLUMNS = 4;
/** The share of the variance that the best cut in two explains: 0.64 for a normal, 0.75 for a uniform. */
const CLEARLY_TWO_GROUPS = 0.85;

/** The scale of the warm-up rows says little about a coefficient, so the default regressions keep an open mind. */
const VAGUE = { priorSd: 10, prior: { rate: 0.1 } };

/** The default models that take each of `width` numeric columns on its own terms. */
export function separateModels(width: number): ModelSpecification[] {
  const independent = { name: 'independent', type: 'gaussian', independent: true } as const;
  return [...(width > 1 ? [independent] : []), { name: 'per-column', type: 'per-column' }];
}

function fallsInTwoGroups(column: Float64Array): boolean {
  const sorted = present(column).sort();
  const total = (sorted.length - 1) * variance(sorted);
  const least = Math.ceil(sorted.length / 8) + 1;
  for (let cut = least; cut <= sorted.length - least; cut++) {
    const gap = mean(sorted.subarray(cut)) - mean(sorted.subarray(0, cut));
    if ((gap * gap * cut * (sorted.length - cut)) / sorted.length > CLEARLY_TWO_GROUPS * total) return true;
  }
  return false;
}

function regressionModels(category: boolean, target: Float64Array): ModelSpecification[] {
  const values = distinctValues(target);
  const fewWhole = values.length <= MOST_NUMBERED_CLASSES && values.every(Number.isInteger);
  if (category || (fewWhole && (values.length > 1 || values[0] === 0 || values[0] === 1))) {
    return [
      { name: 'logistic', type: 'logistic-regression', priorSd: 2.5 },
      { name: 'no-relation', type: 'logistic-regression', priorSd: 2.5, columns: [] },
    ];
  }
  return [
    { name: 'linear', type: 'linear-regression', ...VAGUE },
    { name: 'heavy-tails', type: 'student-t' },
    { name: 'no-relation', type: 'linear-regression', ...VAGUE, columns: [] },
  ];
}

export function seasonalModel(period: Period): ModelSpecification & { period: number | string } {
  return { name: 'seasonal', type: 'seasonal', period: formatPeriod(period) };
}

/** The candidates for a stream with no `models` option, from its first rows. A seasonal one joins once a cycle is found. */
export function defaultModels(
  layout: Layout,
  first: Columns,
  target: number | null,
  period: Period | null,
): ModelSpecification[] {
  if (target !== null) return regressionModels(layout.columns[target].kind === 'category', first[target]);
  const numeric = first.filter((_, index) => layout.columns[index].kind !== 'category');
  if (numeric.length === 0) return [{ name: 'steady', type: 'categorical' }];

  const models: ModelSpecification[] = [
    { name: 'steady', type: 'gaussian' },
    { name: 'heavy-tails', type: 'student-t' },
    { name: 'trend', type: 'trend' },
    { name: 'autoregressive', type: 'autoregressive', order: 2 },
  ];
  if (period) models.push(seasonalModel(period));
  if (numeric.some((column) => gridOf(column)?.counts)) models.push({ name: 'counts', type: 'poisson' });
  if (numeric.some(repeats)) models.push({ name: 'repeated-values', type: 'repeated-values' });
  if (
    numeric.length <= MOST_MIXTURE_COLUMNS &&
    numeric.some((column) => !repeats(column) && fallsInTwoGroups(column))
  ) {
    models.push({ name: 'two-clusters', type: 'gaussian-mixture', components: 2, sgais: { particles: 64 } });
  }
  return [...models, ...separateModels(numeric.length)];
}
