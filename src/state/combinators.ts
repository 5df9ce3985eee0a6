import {
  type Codec,
  Damage,
  isObject,
  type Json,
  type JsonObject,
  type Size,
  sizeOf,
  under,
  unexpected,
} from './codec.js';

/** A codec for every field, so that a field added in memory does not compile until it is stored. */
export type Fields<Value, Context> = { readonly [Key in keyof Required<Value>]: Codec<Value[Key], Context, Value> };

/** An object, whose fields are read in the order given. */
export function struct<Value extends object, Context = unknown>(fields: Fields<Value, Context>): Codec<Value, Context> {
  type Plain = Record<string, unknown>;
  const entries = Object.entries(fields as Record<string, Codec<unknown, Context, Plain>>).map(([key, codec]) => ({
    key,
    name: codec.name ?? key,
    codec,
  }));
  return {
    fits: (value) =>
      isObject(value) &&
      entries.every(({ key, codec }) =>
        value[key] === undefined ? codec.isOptional : (codec.fits?.(value[key]) ?? true),
      ) &&
      Object.keys(value).every((key) => key in fields),
    write(value) {
      const stored: JsonObject = {};
      for (const { key, name, codec } of entries) {
        const field = (value as Plain)[key];
        if (field !== undefined || !codec.isOptional) stored[name] = codec.write(field);
      }
      return stored;
    },
    read(stored, context) {
      if (!isObject(stored)) throw unexpected('an object', stored);
      const value: Plain = {};
      for (const { key, name, codec } of entries) {
        try {
          const field = codec.read(stored[name], context, value);
          if (field !== undefined) value[key] = field;
        } catch (error) {
          throw under(error, name);
        }
      }
      return value as Value;
    },
  };
}

/** A field of a struct that is stored under another name. Renaming a field in memory needs only this. */
export function named<Value, Context, Parent>(
  name: string,
  codec: Codec<Value, Context, Parent>,
): Codec<Value, Context, Parent> {
  return { ...codec, name };
}

/** A field of a struct that may be absent. */
export function optional<Value, Context, Parent>(
  codec: Codec<Value, Context, Parent>,
): Codec<Value | undefined, Context, Parent> {
  return {
    isOptional: true,
    write: (value) => codec.write(value as Value),
    read: (stored, context, parent) => (stored === undefined ? undefined : codec.read(stored, context, parent)),
  };
}

export function nullable<Value, Context, Parent>(
  codec: Codec<Value, Context, Parent>,
): Codec<Value | null, Context, Parent> {
  return {
    write: (value) => (value === null ? null : codec.write(value)),
    read: (stored, context, parent) => (stored === null ? null : codec.read(stored, context, parent)),
  };
}

/** Its `write` takes a read-only array, so it also serves a field of that type. */
export interface ArrayCodec<Item, Context, Parent> extends Codec<Item[], Context, Parent> {
  readonly write: (items: readonly Item[]) => Json;
}

export function array<Item, Context, Parent>(
  item: Codec<Item, NoInfer<Context>, number>,
  length?: Size<Context, Parent>,
): ArrayCodec<Item, Context, Parent> {
  return {
    write: (items) => items.map((each) => item.write(each)),
    read(stored, context, parent) {
      if (!Array.isArray(stored)) throw unexpected('a list', stored);
      const expected = length === undefined ? stored.length : sizeOf(length, context, parent);
      if (stored.length !== expected) throw new Damage(`expected length ${expected}, found ${stored.length}`);
      const items = new Array<Item>(stored.length);
      let index = 0;
      try {
        for (; index < stored.length; index++) items[index] = item.read(stored[index], context, index);
      } catch (error) {
        throw under(error, index);
      }
      return items;
    },
  };
}

/** A list with one item for each of the contexts, each read in its own. */
export function arrayAlong<Item, Context>(item: Codec<Item, Context>): Codec<Item[], Context[]> {
  const inOwnContext = given((contexts: Context[], index: number) => contexts[index], item);
  return array<Item, Context[], unknown>(inOwnContext, ({ length }) => length);
}

/** A list of exactly two. */
export function pair<First, Second>(first: Codec<First>, second: Codec<Second>): Codec<[First, Second]> {
  const both = array<unknown, unknown, unknown>(
    {
      write: () => null,
      read: (stored, context, index) => (index === 0 ? first : second).read(stored, context, index),
    },
    2,
  );
  return {
    write: (value) => [first.write(value[0]), second.write(value[1])],
    read: both.read as Codec<[First, Second]>['read'],
  };
}

/**
 * One of several structs, stored with the name of its case in the field `tag`. In memory, a value is of the first case
 * whose fields and literals it has. `expected` names the only case that the context allows.
 */
export function union<Value, Context = unknown>(
  tag: string,
  cases: Readonly<Record<string, Pick<Codec<Value, Context>, 'read' | 'fits'> & Pick<Codec<never>, 'write'>>>,
  expected?: (context: Context) => string,
): Codec<Value, Context> {
  const names = Object.keys(cases);
  return {
    write(value) {
      const name = caseOf(cases, value);
      return { [tag]: name, ...(cases[name].write(value as never) as JsonObject) };
    },
    read(stored, context, parent) {
      if (!isObject(stored)) throw unexpected('an object', stored);
      const allowed = expected ? [expected(context)] : names;
      const name = allowed.find((each) => each === stored[tag]);
      if (name === undefined) throw new Damage(`expected ${allowed.map((each) => `"${each}"`).join(' or ')}`, tag);
      return cases[name].read(stored, context, parent);
    },
  };
}

/** The name of the first case of a union that a value in memory fits. */
export function caseOf(cases: Readonly<Record<string, Pick<Codec<never>, 'fits'>>>, value: unknown): string {
  for (const name in cases) if (cases[name].fits?.(value)) return name;
  throw new Error(`No stored form is declared for a state with the fields ${Object.keys(value ?? {}).join(', ')}.`);
}

/** Reads with a context that is worked out from the outer one, and from what has been read so far. */
export function given<Value, Inner, Context, Parent>(
  contextOf: (context: Context, parent: Parent) => Inner,
  codec: Codec<Value, Inner>,
): Codec<Value, Context, Parent> {
  return { ...codec, read: (stored, context, parent) => codec.read(stored, contextOf(context, parent), parent) };
}

/** Adds a check of the value once it is read. `problemOf` says what is wrong, or returns null. */
export function checked<Value, Context, Parent>(
  codec: Codec<Value, NoInfer<Context>, NoInfer<Parent>>,
  problemOf: (value: Value, context: Context, parent: Parent) => string | null,
): Codec<Value, Context, Parent> {
  return {
    ...codec,
    read(stored, context, parent) {
      const value = codec.read(stored, context, parent);
      const problem = problemOf(value, context, parent);
      if (problem !== null) throw new Damage(problem);
      return value;
    },
  };
}

/** A list of at least one. */
export function nonEmpty<Item, Context>(item: Codec<Item, Context>): ArrayCodec<Item, Context, unknown> {
  const list = array<Item, Context, unknown>(item);
  return { ...checked(list, ({ length }) => (length > 0 ? null : 'there are none')), write: list.write };
}

/** A value that is stored in another shape than it has in memory. */
export function mapped<Value, Stored, Context, Parent>(
  codec: Codec<Stored, Context, Parent>,
  toStored: (value: Value) => Stored,
  fromStored: (stored: Stored) => Value,
): Codec<Value, Context, Parent> {
  return {
    write: (value) => codec.write(toStored(value)),
    read: (stored, context, parent) => fromStored(codec.read(stored, context, parent)),
  };
}
