/** How a column moved. docs/alerts.md says what `before` and `after` hold for each. */
export type ChangeType =
  | `${'mean' | 'spread' | 'trend' | 'share' | 'correlation' | 'spike'}-${'up' | 'down'}`
  | 'shape'
  | 'relation'
  | 'parameter'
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
