import { z } from 'zod';
import { columnNames } from '../monitor/options.js';

const ROWS_HINT = 'expected FIRST:END in rows from 0, such as 5000:6000, :5000 or 5000:';

const rowsOption = z.string(ROWS_HINT).transform((text, context) => {
  const [, first, end] = /^ *(\d*) *: *(\d*) *$/.exec(text.replaceAll(/(?<=\d)[_,](?=\d)/g, '')) ?? [];
  const range = { first: Number(first), end: end === '' ? Infinity : Number(end) };
  if (!(range.first < range.end))
    context.addIssue(first === undefined ? ROWS_HINT : 'the end must come after the first row');
  return range;
});

/** The keys that a comparison adds to the monitor's. The names of methods are checked where they are known. */
export const comparisonShape = {
  method: z.union([z.string(), z.array(z.string())], 'expected the name of a method, or a list of them').optional(),
  rows: rowsOption.optional(),
  keyValue: z.union([z.string(), z.number(), z.boolean()], 'expected a value of the key column').optional(),
  effort: z.number().min(0.001).max(10_000).default(1),
  start: z.enum(['prior', 'fitted']).optional(),
  weighting: z.enum(['variational', 'truncated-normal']).optional(),
  sandwich: z.boolean().default(false),
  centre: columnNames.default([]),
  normalize: columnNames.default([]),
};

export type ComparisonOptions = z.output<z.ZodObject<typeof comparisonShape>>;
