import { ConfigurationError } from '../errors.js';
import type { SgaisSettings } from '../inference/settings.js';
import type { ColumnProfile, ModelContext } from '../models/context.js';
import { parsePeriod } from '../models/period.js';
import type { Layout } from '../records/layout.js';
import { resolveName } from '../records/resolve-name.js';
import { listSome, quote } from '../records/text.js';
import { type Requirements, requirementsOf } from './batch.js';
import { type ResolvedModel, type ResolvedOptions, typeOf } from './options.js';
import { buildRival, type Rival } from './rival.js';

/** What stays the same from one of a stream's segments to the next. */
export interface Setting {
  readonly options: ResolvedOptions;
  readonly seed: string;
  readonly layout: Layout;
  /** The target's place among the layout's columns. */
  readonly target: number | null;
  readonly categories: readonly (readonly string[] | undefined)[];
  readonly models: readonly ResolvedModel[];
}

/** The rivals of one segment. */
export interface LineUp {
  readonly rivals: readonly Rival[];
  readonly responses: readonly ColumnProfile[];
  readonly requirements: Requirements;
}

export function labelOf({ categories }: Setting, column: ColumnProfile, level: number): string {
  return categories[column.index]?.[level] ?? String(level);
}

/** Whether every rival predicts the target as a number, rather than as classes or by a likelihood alone. */
export function predictsValues({ models, layout, target }: Setting): boolean {
  const category = target !== null && layout.columns[target].kind === 'category';
  return !category && !models.some((model) => model.definition ?? typeOf(model).classifies);
}

function contextOf(model: ResolvedModel, setting: Setting, profiles: readonly ColumnProfile[]): ModelContext {
  const { options, target } = setting;
  const names = profiles.map(({ name }) => name);
  const wanted = model.columns?.map((name) => resolveName(name, names));
  const named = profiles.filter(({ name }) => !wanted || wanted.includes(name));
  const takesInputs = target !== null && typeOf(model).inputs !== undefined;
  if (wanted && target !== null && !takesInputs && named.some(({ index }) => index !== target)) {
    throw new ConfigurationError(`${model.type} takes no inputs, so with a target it can describe only that column`);
  }
  // A user's functions take the cells in the order that the entry lists them.
  if (wanted && model.definition) named.sort((a, b) => wanted.indexOf(a.name) - wanted.indexOf(b.name));
  const responses = target === null ? named : [profiles[target]];
  if (responses.length === 0) throw new ConfigurationError('columns must not be empty');
  return {
    responses,
    inputs: takesInputs ? named.filter(({ index }) => index !== target) : [],
    engine: model.engine,
    period: options.period === undefined ? null : parsePeriod(options.period),
    label: (column, level) => labelOf(setting, column, level),
  };
}

function describedBy({ parts }: Rival): string {
  const names = parts.flatMap(({ factor }) =>
    factor.responses.map(({ name, category }) =>
      factor.classes && !category ? `${quote(name)} as classes` : quote(name),
    ),
  );
  return listSome(names.sort(), Infinity);
}

/** A model's own settings for SGAIS, laid over the top-level ones. */
export function settingsOf(model: ResolvedModel, options: ResolvedOptions): SgaisSettings {
  const preset = model.preset ?? options.preset ?? 'default';
  const tuning = Object.entries({ ...options.sgais, ...model.sgais }).filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(tuning), preset, history: model.history ?? options.history };
}

export function buildLineUp(setting: Setting, profiles: readonly ColumnProfile[]): LineUp {
  const { options } = setting;
  const durations = [options, ...setting.models].some((entry) => 'period' in entry && typeof entry.period === 'string');
  if (durations && setting.layout.time?.kind !== 'date') {
    throw new ConfigurationError(
      'period: a duration needs a time column of dates. Name one with time, or give the period in rows.',
    );
  }
  const rivals = setting.models.map((model) => {
    try {
      return buildRival(
        model.name,
        typeOf(model),
        model,
        contextOf(model, setting, profiles),
        settingsOf(model, options),
      );
    } catch (error) {
      throw error instanceof ConfigurationError
        ? new ConfigurationError(`models: ${quote(model.name)}: ${error.message}.`)
        : error;
    }
  });
  const odd = rivals.find((rival) => describedBy(rival) !== describedBy(rivals[0]));
  if (odd) {
    const [first, second] = [rivals[0], odd].map((rival) => `${quote(rival.name)} describes ${describedBy(rival)}`);
    throw new ConfigurationError(`models: rivals must describe the same columns, but ${first} and ${second}.`);
  }
  const factors = rivals.flatMap(({ parts }) => parts.map(({ factor }) => factor));
  const described = new Set(factors.flatMap(({ responses }) => responses));
  return {
    rivals,
    responses: profiles.filter((profile) => described.has(profile)),
    requirements: requirementsOf(factors),
  };
}
