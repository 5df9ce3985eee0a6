/**
 * How a column moved, and so what `before` and `after` hold:
 *
 * - `mean-up`, `mean-down`: robust means, net of any cycle and trend
 * - `spread-up`, `spread-down`: standard deviations
 * - `trend-up`, `trend-down`: slopes, per row
 * - `shape`: the share of values in `range`
 * - `share-up`, `share-down`: the share of `category`
 * - `correlation-up`, `correlation-down`: the correlation with the column `partner`
 * - `relation`: the root mean square of the target's prediction errors; for classes or a user's model, the log loss
 * - `parameter`: the posterior means of the model's `parameter`
 * - `spike-up`, `spike-down`: the expected and the most extreme value
 * - `missing`: the share of missing cells
 * - `stuck`: the mean, and the value at which it is stuck
 */
export type ChangeType =
  | 'mean-up'
  | 'mean-down'
  | 'spread-up'
  | 'spread-down'
  | 'trend-up'
  | 'trend-down'
  | 'shape'
  | 'share-up'
  | 'share-down'
  | 'correlation-up'
  | 'correlation-down'
  | 'relation'
  | 'parameter'
  | 'spike-up'
  | 'spike-down'
  | 'missing'
  | 'stuck';

/** One column's part in an alert, in the data's own units. */
export interface ColumnChange {
  name: string;
  change: ChangeType;
  before: number;
  after: number;
  category?: string;
  partner?: string;
  range?: [number, number];
  parameter?: string;
}

interface Evidence {
  readonly row: number;
  readonly startRow: number;
  readonly logBayesFactor: number;
  readonly columns: ColumnChange[];
}

/** What detection reports. The monitor adds the key, the times and the models' view to make an alert of it. */
export type Finding =
  | (Evidence & {
      readonly kind: 'change';
      readonly severity: 'major' | 'minor';
      readonly scope?: 'relation' | 'inputs';
    })
  | (Evidence & { readonly kind: 'outlier'; readonly endRow: number })
  | (Evidence & { readonly kind: 'data-quality'; readonly problem: 'missing' | 'stuck' | 'bad-rows' });
