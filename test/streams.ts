import { Monitor, type AlertEvent, type MonitorOptions, type SummaryEvent } from '../src/index.js';
import { Random } from '../src/numerics/random.js';

export function rowsOf<Row>(length: number, seed: number | string, make: (random: Random, row: number) => Row): Row[] {
  const random = new Random(seed);
  return Array.from({ length }, (_, row) => make(random, row));
}

export function run(records, options: MonitorOptions = {}, chunk = records.length) {
  const monitor = new Monitor(options);
  const events = [];
  for (let start = 0; start < records.length; start += chunk)
    events.push(...monitor.push(records.slice(start, start + chunk)));
  return [...events, ...monitor.finish()];
}

export const summarise = (records, options?: MonitorOptions): SummaryEvent => run(records, options).at(-1);

export const alerts = (
  records,
  options?: MonitorOptions,
  kinds = ['change', 'outlier', 'data-quality'],
): AlertEvent[] => run(records, options).filter((event) => kinds.includes(event.kind));

/** The evidence of one model on raw values, from the first row. */
export const evidence = (records, model, options: MonitorOptions = {}) =>
  Object.values(
    summarise(records, { standardize: false, onChange: 'continue', models: [model], ...options }).models,
  )[0];

export const relativeError = (value: number, truth: number) => Math.abs(value / truth - 1);
