import { ConfigurationError } from '../errors.js';
import type { SgaisSettings } from '../inference/settings.js';
import type { ColumnProfile, ModelContext } from '../models/context.js';
import { parsePeriod } from '../models/period.js';
import type { Layout } from '../records/layout.js';
import { resolveName } from '../records/resolve-name.js';
import { listSome, quote } from '../records/text.js';
import { batchOf, NO_REQUIREMENTS, type RawRows, type Requirements, requirementsOf } from './batch.js';
import { buildCandidate, type Candidate } from './candidate.js';
import { type ResolvedModel, type ResolvedOptions, rolesOf, typeOf } from './options.js';

/** What stays the same from one of a stream's segments to the next. */
export interface Setup {
  readonly options: ResolvedOptions;
  readonly seed: string;
  readonly layout: Layout;
  /** The target's place among the layout's columns. */
  readonly target: number | null;
  readonly categories: readonly (readonly string[] | undefined)[];
  readonly models: readonly ResolvedModel[];
}

/** The candidates of one segment. */
export interface ModelSet {
  readonly candidates: readonly Candidate[];
  readonly responses: readonly ColumnProfile[];
  readonly requirements: Requirements;
}

/** The places of the columns that only say whose row it is. */
export function labelColumns({ options, layout }: Setup): number[] {
  const labels = options.models?.flatMap((model) => rolesOf(model, 'labels')) ?? [];
  return labels.map((label) =>
    layout.columns.findIndex(
      ({ name }) =>
        name ===
        resolveName(
          label,
          layout.columns.map((each) => each.name),
        ),
    ),
  );
}

export function labelOf({ categories }: Setup, column: ColumnProfile, level: number): string {
  return categories[column.index]?.[level] ?? String(level);
}

/** Whether every candidate predicts the target as a number, rather than as classes or by a likelihood alone. */
export function predictsValues({ models, layout, target }: Setup): boolean {
  const category = target !== null && layout.columns[target].kind === 'category';
  return !category && !models.some((model) => model.definition ?? typeOf(model).classifies);
}

function contextOf(
  model: ResolvedModel,
  setup: Setup,
  profiles: readonly ColumnProfile[],
  sample?: RawRows,
): ModelContext {
  const { options, target } = setup;
  const names = profiles.map(({ name }) => name);
  const wanted = model.columns?.map((name) => resolveName(name, names));
  const roles = rolesOf(model).map((name) => resolveName(name, names));
  const named = profiles.filter(({ name }) => (!wanted || wanted.includes(name)) && !roles.includes(name));
  const takesInputs = target !== null && typeOf(model).inputs !== undefined;
  if (wanted && target !== null && !takesInputs && named.some(({ index }) => index !== target)) {
    throw new ConfigurationError(`${model.type} takes no inputs, so with a target it can describe only that column`);
  }
  if (wanted && typeOf(model).ordersColumns) named.sort((a, b) => wanted.indexOf(a.name) - wanted.indexOf(b.name));
  const responses = target === null ? named : [profiles[target]];
  if (responses.length === 0) throw new ConfigurationError('columns must not be empty');
  const column: ModelContext['column'] = (name) =>
    name === undefined ? undefined : profiles[names.indexOf(resolveName(name, names) ?? '')];
  return {
    responses,
    inputs: takesInputs ? named.filter(({ index }) => index !== target) : [],
    hasTarget: target !== null,
    engine: model.engine,
    period: options.period === undefined ? null : parsePeriod(options.period),
    sample() {
      if (!sample) throw new Error(`${model.type} did not say that it needs a sample`);
      return batchOf(sample, 0, profiles, NO_REQUIREMENTS, 0);
    },
    column,
    numericColumn(name) {
      const found = column(name);
      if (found?.category)
        throw new ConfigurationError(`${quote(found.name)} holds categories, where numbers are needed`);
      return found;
    },
    label: (column, level) => labelOf(setup, column, level),
  };
}

function describedBy({ parts }: Candidate): string {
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

export function buildModelSet(setup: Setup, profiles: readonly ColumnProfile[], sample?: RawRows): ModelSet {
  const { options } = setup;
  const durations = [options, ...setup.models].some((entry) => 'period' in entry && typeof entry.period === 'string');
  if (durations && setup.layout.time?.kind !== 'date') {
    throw new ConfigurationError(
      'period: a duration needs a time column of dates. Name one with time, or give the period in rows.',
    );
  }
  const candidates = setup.models.map((model) => {
    try {
      return buildCandidate(
        model.name,
        typeOf(model),
        model,
        contextOf(model, setup, profiles, sample),
        settingsOf(model, options),
      );
    } catch (error) {
      throw error instanceof ConfigurationError
        ? new ConfigurationError(`models: ${quote(model.name)}: ${error.message}.`)
        : error;
    }
  });
  const odd = candidates.find((candidate) => describedBy(candidate) !== describedBy(candidates[0]));
  if (odd) {
    const [first, second] = [candidates[0], odd].map(
      (candidate) => `${quote(candidate.name)} describes ${describedBy(candidate)}`,
    );
    throw new ConfigurationError(`models: candidates must describe the same columns, but ${first} and ${second}.`);
  }
  const factors = candidates.flatMap(({ parts }) => parts.map(({ factor }) => factor));
  const described = new Set(factors.flatMap(({ responses }) => responses));
  return {
    candidates,
    responses: profiles.filter((profile) => described.has(profile)),
    requirements: requirementsOf(factors),
  };
}
