import { expect, test } from 'vitest';
import { Random } from '../../src/numerics/random.js';
import { type Codec, readAt } from '../../src/state/codec.js';
import { array, named, optional, struct, union } from '../../src/state/combinators.js';
import { bytes, floats, literal, number, random } from '../../src/state/primitives.js';

const read = <Value>(codec: Codec<Value>, stored: unknown) => readAt(['it'], () => codec.read(stored, null, null));
const throughJson = <Value>(codec: Codec<Value>, value: Value) =>
  read(codec, JSON.parse(JSON.stringify(codec.write(value))));

test('numbers that JSON cannot hold come back', () => {
  const values = [NaN, Infinity, -Infinity, -0, 0.1, 5e-324];
  expect(throughJson(array(number), values)).toEqual(values);
  expect(throughJson(floats(), Float64Array.from(values).subarray(1))).toEqual(Float64Array.from(values.slice(1)));
});

test.each([0, 1, 2, 3])('%d bytes come back, whatever the padding', (length) => {
  const value = Uint8Array.of(255, 0, 7).slice(0, length);
  expect(throughJson(bytes(length), value)).toEqual(value);
});

test('a generator goes on with the same draws', () => {
  const generator = new Random(3);
  generator.normals(5);
  expect(throughJson(random, generator).normals(5)).toEqual(generator.normals(5));
});

test('a field is stored, and reported, under its stored name', () => {
  const codec = struct({ inMemory: named('onDisk', array(number)), rare: optional(number) });
  expect(codec.write({ inMemory: [1], rare: undefined })).toStrictEqual({ onDisk: [1] });
  expect(read(codec, { onDisk: [1] })).toStrictEqual({ inMemory: [1] });
  expect(() => read(codec, { onDisk: [1, true] })).toThrow('at it.onDisk[1]: expected a number, found true.');
});

test('a union tells its cases by their literals and fields, and never drops a field in silence', () => {
  const codec = union('kind', {
    step: struct({ kind: literal('step'), size: number }),
    spike: struct({ kind: literal('spike'), size: number }),
  });
  expect(throughJson(codec, { kind: 'spike', size: 2 })).toEqual({ kind: 'spike', size: 2 });
  expect(() => read(codec, { kind: 'ramp', size: 2 })).toThrow('at it.kind: expected "step" or "spike".');
  expect(() => codec.write({ kind: 'step', size: 2, age: 1 })).toThrow('No stored form is declared');
});
