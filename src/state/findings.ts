import type { ChangeType, ColumnChange, Finding } from '../detection/finding.js';
import type { Codec } from './codec.js';
import { array, optional, pair, struct, union } from './combinators.js';
import { count, literal, number, text } from './primitives.js';

const directed = (['mean', 'spread', 'trend', 'share', 'correlation', 'spike'] as const).flatMap(
  (kind): ChangeType[] => [`${kind}-up`, `${kind}-down`],
);

const columnChange = struct<ColumnChange>({
  name: text,
  change: literal(...directed, 'shape', 'relation', 'parameter'),
  before: number,
  after: number,
  category: optional(text),
  partner: optional(text),
  range: optional(pair(number, number)),
  parameter: optional(text),
});

const common = { row: count, startRow: count, logBayesFactor: number, columns: array(columnChange) };

/** A change or an outlier that has been found and not yet raised. */
export const finding: Codec<Finding> = union<Finding>('of', {
  change: struct<Finding & { kind: 'change' }>({
    kind: literal('change'),
    severity: literal('major', 'minor'),
    ...common,
    scope: optional(literal('relation', 'inputs')),
  }),
  outlier: struct<Finding & { kind: 'outlier' }>({ kind: literal('outlier'), endRow: count, ...common }),
});
