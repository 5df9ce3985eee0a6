import { parsePeriod } from '../models/period.js';
import { decodeTable } from '../records/decode.js';
import { inferLayout } from '../records/infer-layout.js';
import { resolveName } from '../records/resolve-name.js';
import type { Table } from '../records/table.js';
import { defaultModels } from './default-models.js';
import { type ModelSpecification, type ResolvedModel, type ResolvedOptions, resolveModel, rolesOf } from './options.js';
import type { Settled } from './stream-state.js';

/** Keys with columns of their own could bring new specifications for ever. */
const MOST_KNOWN = 256;

const known = new Map<string, ResolvedModel>();

/** Resolves a model that the monitor chose. Most keys get the same ones, and checking one costs more than many rows. */
export function resolveDefault(specification: ModelSpecification): ResolvedModel {
  const text = JSON.stringify(specification);
  if (!known.has(text)) {
    if (known.size === MOST_KNOWN) known.clear();
    known.set(text, resolveModel(specification));
  }
  return known.get(text)!;
}

/** The columns and the candidates for a stream that begins with `sample`. `specifications` is `models` as it was written. */
export function chooseSetup(
  sample: Table,
  options: ResolvedOptions,
  specifications: readonly ModelSpecification[] | undefined,
): Pick<Settled, 'layout' | 'target' | 'categories' | 'defaults'> & { chosen: readonly ModelSpecification[] } {
  const layout = inferLayout(sample, {
    ...options,
    required: options.models?.flatMap((model) => [...(model.columns ?? []), ...rolesOf(model)]),
  });
  const names = layout.columns.map(({ name }) => name);
  const targetName = options.target === undefined ? undefined : resolveName(options.target, names);
  const target = targetName === undefined ? null : names.indexOf(targetName);
  const period = options.period === undefined ? null : parsePeriod(options.period);
  const chosen = specifications ?? defaultModels(layout, decodeTable(sample, layout, []).columns, target, period);
  const defaults = specifications ? null : chosen.map(resolveDefault);
  return { layout, target, categories: names.map(() => []), defaults, chosen };
}
