import { unescape } from 'node:querystring';
import { ConfigurationError } from '../src/errors.js';
import { type Environment, reveal } from './secrets.js';
import { reasonOf } from './system-errors.js';

const TIMEOUT_MILLISECONDS = 10_000;

/** An HTTP address. All of it but the host may be a secret. */
export interface Endpoint {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
}

/** @param authorization The value of that header. Without it, a user and password in the address are sent as Basic. */
export function parseEndpoint(
  address: string,
  key: string,
  environment: Environment,
  authorization?: string,
): Endpoint {
  const text = reveal(address, key, environment).trim();
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
    throw new ConfigurationError(`${key}: expected an http:// or https:// address, env:NAME or file:PATH.`);
  }
  const url = new URL(text);
  const basic = url.username && `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`;
  url.username = url.password = '';
  const header = authorization === undefined ? basic : reveal(authorization, key, environment).trim();
  // The error that fetch would raise quotes the value.
  if (/[^ -~]/.test(header)) throw new ConfigurationError(`${key}: the authorization must be one line of ASCII.`);
  return { url, headers: header ? { authorization: header } : {} };
}

/** A POST of `body` as JSON, or a GET without one. It follows no redirect, and its errors hold no part of the address. */
export async function request(
  { url, headers }: Endpoint,
  signal: AbortSignal,
  body?: unknown,
): Promise<{ status: number; headers: Headers; text: string }> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, TIMEOUT_MILLISECONDS);
  signal.addEventListener('abort', abort);
  try {
    const post = body !== undefined && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(url, {
      ...post,
      headers: { ...headers, ...(post && { 'content-type': 'application/json' }) },
      redirect: 'manual',
      signal: controller.signal,
    });
    if (post) await response.body?.cancel();
    return { status: response.status, headers: response.headers, text: post ? '' : await response.text() };
  } catch (error) {
    const cause =
      error instanceof Error && error.cause instanceof AggregateError
        ? (error.cause.errors[0] as unknown)
        : (error as Error).cause;
    throw new Error(controller.signal.aborted ? 'no answer in time' : reasonOf(cause ?? 'no connection'), {
      cause: error,
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}
