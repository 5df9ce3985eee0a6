import { ConfigurationError, InputError } from '../../errors.js';

/** The classes that decide an exit code. Posting an error would make it a plain `Error`. */
const CLASSES = { ConfigurationError, InputError, Error };

export interface PackedError {
  readonly kind: keyof typeof CLASSES;
  readonly message: string;
  readonly stack: string | undefined;
}

export function packError(error: unknown): PackedError {
  if (!(error instanceof Error)) return { kind: 'Error', message: String(error), stack: undefined };
  const kind = error instanceof ConfigurationError || error instanceof InputError ? error.name : 'Error';
  return { kind, message: error.message, stack: error.stack };
}

export function unpackError({ kind, message, stack }: PackedError): Error {
  return Object.assign(new CLASSES[kind](message), stack === undefined ? {} : { stack });
}
