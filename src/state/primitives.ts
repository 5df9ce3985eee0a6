import { Random } from '../numerics/random.js';
import { type Codec, Damage, isObject, type Json, type Size, sizeOf, unexpected } from './codec.js';
import { checked, mapped, struct } from './combinators.js';

const BEYOND_JSON: readonly unknown[] = ['NaN', 'Infinity', '-Infinity', '-0'];

/** Any number. Those that JSON cannot hold are stored as `{ $number: 'NaN' }` and the like. */
export const number: Codec<number> = {
  write(value) {
    if (Object.is(value, -0)) return { $number: '-0' };
    return Number.isFinite(value) ? value : { $number: String(value) };
  },
  read(stored) {
    if (typeof stored === 'number') return stored;
    if (isObject(stored) && BEYOND_JSON.includes(stored.$number)) return Number(stored.$number);
    throw unexpected('a number', stored);
  },
};

/** A whole number within bounds, both of which are allowed. */
export function integer<Context, Parent>(
  least: Size<Context, Parent>,
  most: Size<Context, Parent> = Infinity,
): Codec<number, Context, Parent> {
  return {
    write: (value) => value,
    read(stored, context, parent) {
      const [low, high] = [sizeOf(least, context, parent), sizeOf(most, context, parent)];
      if (typeof stored === 'number' && Number.isInteger(stored) && stored >= low && stored <= high) return stored;
      const range = high === Infinity ? `of at least ${low}` : `from ${low} to ${high}`;
      throw unexpected(low === high ? String(low) : `a whole number ${range}`, stored);
    },
  };
}

export const count: Codec<number> = integer(0);

/** A value that JSON holds as it is. */
function plain<Value extends Json>(expected: string, isValid: (stored: unknown) => stored is Value): Codec<Value> {
  return {
    write: (value) => value,
    read(stored) {
      if (isValid(stored)) return stored;
      throw unexpected(expected, stored);
    },
  };
}

export const boolean = plain('true or false', (stored) => typeof stored === 'boolean');
export const text = plain('text', (stored) => typeof stored === 'string');

/** One of some strings. */
export function literal<const Value extends string>(...values: Value[]): Codec<Value> {
  const fits = (value: unknown): value is Value => values.includes(value as Value);
  return { ...plain(values.map((value) => `"${value}"`).join(' or '), fits), fits };
}

/** A typed array's bytes in base64, as `{ [tag]: text }`. */
function typedArray<Value extends Float64Array | Uint8Array, Context, Parent>(
  tag: string,
  Type: { new (length: number): Value; readonly BYTES_PER_ELEMENT: number },
  length: Size<Context, Parent> | undefined,
): Codec<Value, Context, Parent> {
  const bytesOf = ({ buffer, byteOffset, byteLength }: Value): Buffer => Buffer.from(buffer, byteOffset, byteLength);
  return {
    write: (value) => ({ [tag]: bytesOf(value).toString('base64') }),
    read(stored, context, parent) {
      const base64 = isObject(stored) ? stored[tag] : undefined;
      if (typeof base64 !== 'string') throw unexpected(`an array stored as ${tag}`, stored);
      const found = Buffer.byteLength(base64, 'base64') / Type.BYTES_PER_ELEMENT;
      const value = new Type(Math.floor(found));
      // The decoder passes over characters that are not base64, and then writes too few bytes.
      if (
        base64.length % 4 !== 0 ||
        value.length !== found ||
        bytesOf(value).write(base64, 'base64') < value.byteLength
      )
        throw new Damage('its base64 is not valid');
      const expected = length === undefined ? found : sizeOf(length, context, parent);
      if (found !== expected) throw new Damage(`expected length ${expected}, found ${found}`);
      return value;
    },
  };
}

export function floats<Context, Parent>(length?: Size<Context, Parent>): Codec<Float64Array, Context, Parent> {
  return typedArray<Float64Array, Context, Parent>('$float64', Float64Array, length);
}

export function bytes<Context, Parent>(length?: Size<Context, Parent>): Codec<Uint8Array, Context, Parent> {
  return typedArray<Uint8Array, Context, Parent>('$uint8', Uint8Array, length);
}

const fraction = checked(number, (value) => (value >= 0 && value < 1 ? null : 'expected a number from 0 to below 1'));

/** The state of an Alea generator. */
export const random: Codec<Random> = mapped(
  struct({ $random: struct({ c: count, s0: fraction, s1: fraction, s2: fraction }) }),
  (generator: Random) => ({ $random: generator.state() }),
  ({ $random }) => new Random($random),
);
