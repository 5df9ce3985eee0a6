import { z } from 'zod';
import { ConfigurationError } from '../errors.js';
import { nearest } from '../records/suggest.js';
import { escapeControls, listSome, quote } from '../records/text.js';

const EXPECTED: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping of keys to values',
};

function found(input: unknown): string {
  if (typeof input === 'string') return quote(input);
  if (input === undefined || input === null) return 'nothing';
  if (typeof input === 'number' || typeof input === 'boolean') return String(input);
  return Array.isArray(input) ? 'a list' : typeof input === 'object' ? 'a mapping' : `a ${typeof input}`;
}

/** "Did you mean …?", or else the choices. */
export function suggestion(word: unknown, choices: readonly string[]): string {
  const close = typeof word === 'string' ? nearest(word, choices) : undefined;
  return close === undefined ? `The choices are ${listSome(choices, 30)}.` : `Did you mean ${quote(close)}?`;
}

/** Zod's problems in plain words. Unknown keys come one to a line, each beginning with its name. */
export const plainErrors: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject) {
    const known = Object.keys(issue.inst.shape);
    return issue.keys.map((key) => `${escapeControls(key)}: unknown key. ${suggestion(key, known)}`).join('\n');
  }
  if (issue.code === 'invalid_value') {
    return `${found(issue.input)} is not allowed. ${suggestion(issue.input, issue.values.map(String))}`;
  }
  if (issue.code === 'invalid_type') {
    return `expected ${EXPECTED[issue.expected] ?? issue.expected}, found ${found(issue.input)}`;
  }
  if (issue.code === 'too_small') {
    if (issue.origin === 'array' || issue.origin === 'string') return 'must not be empty';
    return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}, found ${found(issue.input)}`;
  }
  return issue.code === 'too_big' ? `must be at most ${issue.maximum}, found ${found(issue.input)}` : undefined;
};

function linesOf({ code, path, message }: z.core.$ZodIssue): string[] {
  const place = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
  const lines =
    code === 'unrecognized_keys'
      ? message.split('\n').map((line) => `${place}.${line}`)
      : [`${place || 'options'}: ${message}`];
  return lines.map((line) => line.replace(/^\./, ''));
}

/** Parses `input`, or throws an error with a line for each problem, which begins with its key. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: plainErrors });
  if (!result.success) throw new ConfigurationError(result.error.issues.flatMap(linesOf).join('\n'));
  return result.data;
}
