import { ConfigurationError } from '../errors.js';
import type { ModelDefinition } from '../models/define-model.js';
import { parseOptions, type ResolvedOptions } from '../monitor/options.js';
import { isObject, type Json, type JsonObject, parsingStored, unexpected } from './codec.js';
import { changedCode } from './fingerprint.js';

/** These bear only on what is done with the evidence, so they may differ after a restore. */
const ADJUSTABLE = new Set(['falseAlarmEvery', 'minShift', 'onChange', 'maxKeys', 'changes']);

/** Completes a stored definition, so that the options can be parsed. None of it is called. */
const NO_CODE: Omit<ModelDefinition, 'parameters'> = {
  prior: { logDensity: () => NaN, sample: () => [] },
  logLikelihood: () => NaN,
};

/** The options under their public names. A custom model has only its parameters here, and its fingerprint elsewhere. */
export function writeOptions(options: ResolvedOptions): JsonObject {
  const models = options.models?.map((model) =>
    model.definition ? { ...model, definition: { parameters: model.definition.parameters } } : model,
  );
  return JSON.parse(JSON.stringify({ ...options, models })) as JsonObject;
}

/** Parses stored options as if they were given now, so that any option added since takes its default. */
function readOptions(stored: unknown): ResolvedOptions {
  if (!isObject(stored)) throw unexpected('an object', stored);
  const options = Object.fromEntries(Object.entries(stored).filter(([key]) => !ADJUSTABLE.has(key)));
  if (Array.isArray(options.models)) {
    options.models = options.models.map((model: unknown) =>
      isObject(model) && isObject(model.definition)
        ? { ...model, definition: { ...NO_CODE, parameters: model.definition.parameters } }
        : model,
    );
  }
  return parsingStored(() => parseOptions(options));
}

/** JSON with its keys in order, since a database may have shuffled them. */
function canonical(value: unknown): string {
  return JSON.stringify(value ?? null, (_, field: Json) =>
    isObject(field) ? Object.fromEntries(Object.entries(field).sort(([a], [b]) => (a < b ? -1 : 1))) : field,
  );
}

/** @throws ConfigurationError unless a snapshot with the `stored` options can be restored under these. */
export function checkOptions(stored: unknown, options: ResolvedOptions): void {
  const earlier = readOptions(stored);
  for (const { name, definition } of options.models ?? []) {
    const former = earlier.models?.find((model) => model.name === name)?.definition;
    if (definition && former && canonical(former.parameters) !== canonical(definition.parameters))
      throw changedCode(name);
  }
  const [before, now] = [writeOptions(earlier), writeOptions(options)];
  const changed = Object.keys({ ...before, ...now }).filter(
    (key) => !ADJUSTABLE.has(key) && canonical(before[key]) !== canonical(now[key]),
  );
  if (changed.length > 0) {
    throw new ConfigurationError(
      `${changed.join(', ')}: not as when the snapshot was taken. Restore it with the options that it was made with.`,
    );
  }
}
