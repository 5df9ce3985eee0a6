import { ConfigurationError, InputError } from '../errors.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
export type JsonObject = Record<string, Json>;

/**
 * One declaration of a stored shape, which both writes it and reads it back with checks.
 *
 * `Context` is what the reader needs from further out, such as a model's dimension. `Parent` is the fields of the
 * enclosing struct, of which those declared earlier have been read, or the index in the enclosing array.
 */
export interface Codec<Value, Context = unknown, Parent = unknown> {
  readonly write: (value: Value) => Json;
  /** @throws Damage */
  readonly read: (stored: unknown, context: Context, parent: Parent) => Value;
  /** The stored name of the field, if it is not the name in memory. */
  readonly name?: string;
  /** The field may be absent in memory. */
  readonly isOptional?: boolean;
  /** Whether a value in memory is of this shape, for `union`. Only structs and literals can tell. */
  readonly fits?: (value: unknown) => boolean;
}

/** A length or a bound: fixed, or known from what has been read. */
export type Size<Context, Parent> = number | ((context: Context, parent: Parent) => number);

export function sizeOf<Context, Parent>(size: Size<Context, Parent>, context: Context, parent: Parent): number {
  return typeof size === 'number' ? size : size(context, parent);
}

/** What is wrong with a stored value. The path is built as the error propagates, so a valid read never builds one. */
export class Damage extends Error {
  readonly path: (string | number)[];

  constructor(problem: string, ...path: (string | number)[]) {
    super(problem);
    this.path = path;
  }
}

/** Puts `steps` in front of the path of `error`, if that is a `Damage`. */
export function under(error: unknown, ...steps: (string | number)[]): unknown {
  if (error instanceof Damage) error.path.unshift(...steps);
  return error;
}

export function unexpected(expected: string, stored: unknown): Damage {
  if (stored === undefined) return new Damage('it is missing');
  const isShown = stored === null || typeof stored === 'number' || typeof stored === 'boolean';
  const kind = Array.isArray(stored) ? 'a list' : typeof stored === 'string' ? 'text' : 'an object';
  return new Damage(`expected ${expected}, found ${isShown ? String(stored) : kind}`);
}

/** Runs `read`, and turns its ConfigurationError into `Damage`, since the options that it parses were stored. */
export function parsingStored<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof ConfigurationError ? new Damage(error.message.replace(/\.$/, '')) : error;
  }
}

export function isObject(stored: unknown): stored is Record<string, unknown> {
  return typeof stored === 'object' && stored !== null && !Array.isArray(stored);
}

/** Runs a reader of the part of a snapshot at `path`, and turns its `Damage` into the error that users see. */
export function readAt<Value>(path: readonly (string | number)[], read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    const steps = [...path, ...error.path].map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    throw new InputError(`The snapshot is damaged at ${steps.join('').slice(1)}: ${error.message}.`);
  }
}
