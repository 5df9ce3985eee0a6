import type { z } from 'zod';
import { ConfigurationError } from '../errors.js';
import type { DataRecord } from '../monitor/monitor.js';
import type { Notice } from '../monitor/notices.js';
import { type MonitorOptions, monitorOptionsSchema, parseOptions, type ResolvedOptions } from '../monitor/options.js';
import { suggestion, validate } from '../monitor/validate.js';
import { tableFromRecords } from '../records/tables.js';
import { quote } from '../records/text.js';
import type { Comparison } from './comparison.js';
import { type DataSet, DataSetBuilder } from './data-set.js';
import { ModelComparison, type Progress } from './model-comparison.js';
import { type ComparisonOptions, comparisonShape } from './options.js';
import { type Method, METHODS } from './registry.js';

/** The monitor's options, and those of a comparison. Every one is optional. */
export type CompareOptions = MonitorOptions &
  Omit<z.input<z.ZodObject<typeof comparisonShape>>, 'method'> & { method?: Method | readonly Method[] };

export interface CompareHooks {
  /** Told what was chosen and which rows were skipped. */
  onNotice?: (notice: Notice) => void;
  /** Called many times a second while an estimate runs. */
  onProgress?: (progress: Progress) => void;
}

/** A comparison that is waiting for its rows. */
export class Comparer {
  readonly builder: DataSetBuilder;
  private readonly options: ResolvedOptions & ComparisonOptions;
  private readonly methods: Method[];

  constructor(
    given: CompareOptions,
    private readonly hooks: CompareHooks,
  ) {
    const own = validate(monitorOptionsSchema.extend(comparisonShape), given);
    const monitor = Object.fromEntries(Object.entries(given).filter(([key]) => !Object.hasOwn(comparisonShape, key)));
    this.options = { ...own, ...parseOptions(monitor) };
    this.methods = [...new Set([own.method ?? []].flat())].map((name) => {
      const method = METHODS.find((each) => each === name);
      if (!method)
        throw new ConfigurationError(`method: there is no method ${quote(name)}. ${suggestion(name, METHODS)}`);
      return method;
    });
    this.builder = new DataSetBuilder(this.options, given.models, (notice) => hooks.onNotice?.(notice));
  }

  compare(dataSet: DataSet): Comparison {
    return new ModelComparison(dataSet, this.options, this.hooks.onProgress).run(this.methods);
  }
}

/**
 * Estimates the evidence of candidate models on a fixed set of records, by methods that are independent of the monitor's.
 * It is synchronous, takes seconds for each estimate, and gives the same result for the same seed.
 *
 * @throws ConfigurationError, InputError
 * @example
 * const { ranking, warnings } = compare(records, { target: 'y', models, method: ['bridge', 'smc'] });
 */
export function compare(
  records: Iterable<DataRecord>,
  options: CompareOptions = {},
  hooks: CompareHooks = {},
): Comparison {
  const comparer = new Comparer(options, hooks);
  comparer.builder.add(tableFromRecords([...records]));
  return comparer.compare(comparer.builder.finish());
}
