import type { Detector } from '../detection/state.js';
import { Random } from '../numerics/random.js';
import { type Codec, isObject, type Json, unexpected } from './codec.js';
import { bytes, floats, number, random } from './primitives.js';
import type { RunContext } from './run.js';

const [anyFloats, anyBytes] = [floats(), bytes()];
const TAGGED = { $number: number, $float64: anyFloats, $uint8: anyBytes, $random: random };

function write(value: unknown): Json {
  if (typeof value === 'number') return number.write(value);
  if (value instanceof Float64Array) return anyFloats.write(value);
  if (value instanceof Uint8Array) return anyBytes.write(value);
  if (value instanceof Random) return random.write(value);
  if (Array.isArray(value)) return value.map(write);
  if (!isObject(value)) return (value ?? null) as Json;
  const fields: Record<string, Json> = {};
  for (const key in value) if (value[key] !== undefined) fields[key] = write(value[key]);
  return fields;
}

function read(stored: unknown): unknown {
  if (Array.isArray(stored)) return stored.map(read);
  if (!isObject(stored)) return stored;
  const fields: Record<string, unknown> = {};
  for (const key in stored) {
    if (Object.hasOwn(TAGGED, key)) return TAGGED[key as keyof typeof TAGGED].read(stored, undefined, undefined);
    fields[key] = read(stored[key]);
  }
  return fields;
}

/** The detector's fields as they are in memory. Only its arrays and generators are checked. */
export const detector: Codec<Detector, RunContext> = {
  write,
  read(stored) {
    if (!isObject(stored)) throw unexpected('an object', stored);
    return read(stored) as Detector;
  },
};
