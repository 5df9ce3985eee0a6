import type { Quality } from '../monitor/data-quality.js';
import { array, nullable, struct } from './combinators.js';
import { boolean, count, number, text } from './primitives.js';
import { type RunContext, widthOf } from './run-context.js';

type Column = Quality['columns'][number];

const cusum = struct<Quality['badRows']>({
  rows: count,
  faults: count,
  start: count,
  recentRows: count,
  recentFaults: count,
  logBayesFactor: number,
  open: boolean,
});

const repeat = struct<NonNullable<Column['repeat']>>({
  value: number,
  start: count,
  run: count,
  longest: count,
  rows: count,
  repeats: count,
  mean: number,
  open: boolean,
});

export const quality = struct<Quality, RunContext>({
  badRows: cusum,
  columns: array(struct<Column>({ name: text, missing: cusum, repeat: nullable(repeat) }), widthOf),
});
