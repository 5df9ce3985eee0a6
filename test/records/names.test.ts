import { expect, test } from 'vitest';
import { resolveName } from '../../src/records/resolve-name.js';
import { nearest } from '../../src/records/suggest.js';
import { quote } from '../../src/records/text.js';

test('a name matches regardless of case and space, unless that is ambiguous', () => {
  expect(resolveName(' cpu', ['CPU ', 'memory'])).toBe('CPU ');
  expect(resolveName('cpu', ['CPU', 'cpu'])).toBe('cpu');
  expect(resolveName('cpu', ['CPU', 'Cpu'])).toBeUndefined();
});

test('only a close word is suggested', () => {
  expect(nearest('batch_size', ['seed', 'batchSize'])).toBe('batchSize');
  expect(nearest('temp', ['time', 'temperature'])).toBe('temperature');
  expect(nearest('z', ['x', 'y'])).toBeUndefined();
});

test('quoted text is short and cannot steer a terminal', () => {
  expect(quote('\u001b[2J\u009b\u202e\n')).toBe('"\\u001b[2J\\u009b\\u202e\\u000a"');
  expect(quote('x'.repeat(1000))).toHaveLength(62);
});
