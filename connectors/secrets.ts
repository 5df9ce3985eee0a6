import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { ConfigurationError } from '../src/errors.js';
import { reasonOf } from './system-errors.js';

export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /^(env|file):(.+)$/;
const EXPECTED = 'expected env:NAME or file:PATH, so that the secret itself stays out of the configuration';

/** These have their own messages, because the usual ones would quote the value. */
export const textOption = z.string('expected text').min(1);
export const secretOption = z.string(EXPECTED).regex(REFERENCE, EXPECTED);

/** What `env:NAME` or `file:PATH` refers to. Any other text stands for itself. */
export function reveal(text: string, key: string, environment: Environment): string {
  const [, kind, name] = REFERENCE.exec(text) ?? [];
  if (kind === undefined) return text;
  const value = kind === 'env' ? environment[name] : readSetting(name, key).replace(/\r?\n$/, '');
  if (value) return value;
  throw new ConfigurationError(`${key}: ${kind === 'env' ? `the variable ${name} is not set` : `${name} is empty`}.`);
}

/** The text of a file that the configuration key `key` names. */
export function readSetting(path: string, key: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new ConfigurationError(`${key}: cannot read ${path}: ${reasonOf(error)}.`);
  }
}
