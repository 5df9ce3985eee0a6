import { z } from 'zod';
import { ConfigurationError } from '../errors.js';
import { historyOption, presetOption, tuningOption } from '../inference/settings.js';
import type { Engine } from '../models/context.js';
import { definitionProblem, type ModelDefinition } from '../models/define-model.js';
import { definedType } from '../models/defined-form.js';
import type { ModelType } from '../models/model.js';
import { periodOption } from '../models/period.js';
import { type ModelTypeName, modelTypes } from '../models/registry.js';
import { quote } from '../records/text.js';
import { plainErrors, validate } from './validate.js';

const name = z.string().min(1);
/** YAML reads a column called 2024 as a number. */
const columnName = z.preprocess((value: string) => (typeof value === 'number' ? String(value) : value), name);
export const columnNames = z.array(columnName);

/** Set for all models at the top level, or for one in its entry. */
const engineShape = {
  preset: presetOption.optional(),
  history: historyOption.optional(),
  sgais: tuningOption.optional(),
};

const entryShape = {
  name: name.optional(),
  columns: columnNames.optional(),
  priorWeight: z.number().positive().optional(),
  ...engineShape,
};

type Entry = z.input<z.ZodObject<typeof entryShape>> & { engine?: Engine };

/** One candidate: a built-in `type` with its options, or a `definition` of your own. */
export type ModelSpecification =
  | { [Type in ModelTypeName]: Entry & { type: Type } & Options<(typeof modelTypes)[Type]['options']> }[ModelTypeName]
  | (Entry & { definition: ModelDefinition });

type Options<Shape extends z.ZodRawShape> = { [Key in keyof Shape]?: z.input<Shape[Key]> };

/** A specification with its defaults filled in. The type's own options lie beside the common keys. */
export type ResolvedModel = z.output<z.ZodObject<typeof entryShape>> & {
  name: string;
  engine: Engine;
  type?: ModelTypeName;
  definition?: ModelDefinition;
};

export function typeOf({ type, definition }: Pick<ResolvedModel, 'type' | 'definition'>): ModelType {
  return definition ? definedType(definition) : modelTypes[type ?? 'gaussian'];
}

/** The columns that a model's options name, for one role or another. */
export function rolesOf(model: ResolvedModel, kind: 'roles' | 'labels' = 'roles'): string[] {
  const named = typeOf(model)[kind]?.(model) ?? [];
  return named.flatMap((name) => name ?? []);
}

function entrySchema(entry: Record<string, unknown>): z.ZodType {
  const engineOf = ({ engines }: Pick<ModelType, 'engines'>): z.ZodType => z.enum(engines).default(engines[0]);
  if ('definition' in entry) {
    const definition = z.custom((value) => !definitionProblem(value), definitionProblem(entry.definition) ?? '');
    return z.strictObject({ ...entryShape, name, definition, engine: engineOf({ engines: ['sgais'] }) });
  }
  const type = z.enum(Object.keys(modelTypes));
  if (!type.safeParse(entry.type).success) return z.object({ type });
  const model = typeOf(entry);
  return z.strictObject({
    type,
    ...entryShape,
    name: name.default(String(entry.type)),
    engine: engineOf(model),
    ...model.options,
  });
}

/** The schema depends on the entry's `type`; choosing it first gives better errors than a union would. */
const modelOption = z.custom<ModelSpecification>().transform((entry, context): ResolvedModel => {
  const isMapping = typeof entry === 'object' && entry !== null && !Array.isArray(entry);
  const result = (isMapping ? entrySchema(entry) : z.object({})).safeParse(entry, { error: plainErrors });
  for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue });
  return result.data as ResolvedModel;
});

export const monitorOptionsSchema = z.strictObject({
  columns: columnNames.min(1).optional(),
  ignore: columnNames.optional(),
  time: columnName.optional(),
  key: columnName.optional(),
  maxKeys: z.int().min(1).default(10_000),
  target: columnName.optional(),
  batchSize: z.int().min(1).max(1_000_000).default(500),
  falseAlarmEvery: z.number().min(10).max(1e30).default(100_000),
  minShift: z.number().min(0).default(0),
  changes: z.enum(['major', 'all']).default('major'),
  seed: z.int().default(1),
  period: periodOption.optional(),
  standardize: z.boolean().default(true),
  onChange: z.enum(['restart', 'continue']).default('restart'),
  ...engineShape,
  models: z.array(modelOption).min(1).optional(),
});

/** The keys of a configuration file. Every one is optional. */
export type MonitorOptions = z.input<typeof monitorOptionsSchema>;
export type ResolvedOptions = z.output<typeof monitorOptionsSchema>;

export function resolveModel(specification: ModelSpecification): ResolvedModel {
  return validate(modelOption, specification);
}

export function parseOptions(input: unknown): ResolvedOptions {
  const options = validate(monitorOptionsSchema, input);
  options.models?.forEach((model, index, models) => {
    if (models.findIndex((other) => other.name === model.name) < index) {
      throw new ConfigurationError(`models[${index}].name: another model is already called ${quote(model.name)}`);
    }
    if (typeOf(model).inputs === 'required' && options.target === undefined) {
      throw new ConfigurationError(`models[${index}]: ${model.type} needs a target, the column that it explains`);
    }
  });
  return options;
}
