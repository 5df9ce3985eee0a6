import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { codeOf, reasonOf } from '../../connectors/system-errors.js';
import { ConfigurationError } from '../errors.js';
import { type Address, isLoopback, namesLoopback, presentsToken } from './access.js';

export interface Answer {
  readonly status?: number;
  readonly type: string;
  readonly body: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Route {
  /** Needs no token, because it holds no data. */
  readonly isOpen?: boolean;
  answer(parameters: URLSearchParams): Answer | Promise<Answer>;
}

export interface Server {
  readonly url: string;
  close(): Promise<void>;
}

/** The request is at fault, and the message says how. */
export class BadRequest extends Error {}

/** The server never pushes, so a stalled client ties up one response, and for at most this long. */
const IDLE_MILLISECONDS = 30_000;
const MOST_CONNECTIONS = 128;

const HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'cross-origin-resource-policy': 'same-origin',
};

export function plainText(status: number, line: string, headers?: Answer['headers']): Answer {
  return { status, type: 'text/plain; charset=utf-8', body: `${line}\n`, headers };
}

export async function startServer(
  { host, port }: Address,
  token: string | undefined,
  routes: ReadonlyMap<string, Route>,
): Promise<Server> {
  const answer = async ({ method, url = '', headers }: IncomingMessage): Promise<Answer> => {
    if (isLoopback(host) && !namesLoopback(headers.host))
      return plainText(403, 'The Host header must be localhost or a loopback address.');
    const [path, ...query] = url.split('?');
    const route = routes.get(path);
    if (!route) return plainText(404, 'There is no such page.');
    if (method !== 'GET' && method !== 'HEAD')
      return plainText(405, 'This server is read-only.', { allow: 'GET, HEAD' });
    if (token !== undefined && !route.isOpen && !presentsToken(headers.authorization, token))
      return plainText(401, 'Send the value of EVMON_TOKEN as "Authorization: Bearer TOKEN".', {
        'www-authenticate': 'Bearer',
      });
    return route.answer(new URLSearchParams(query.join('?')));
  };
  const server = createServer((request, response) => {
    void answer(request)
      .catch((error: unknown) => plainText(error instanceof BadRequest ? 400 : 500, reasonOf(error)))
      .then(({ status = 200, type, body, headers }) => {
        response.writeHead(status, { ...HEADERS, ...headers, 'content-type': type }).end(body);
      });
  });
  server.maxConnections = MOST_CONNECTIONS;
  server.timeout = IDLE_MILLISECONDS;

  const name = isIPv6(host) ? `[${host}]` : host;
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const reason =
      codeOf(error) === 'EADDRINUSE' ? 'the port is in use. Choose another, or 0 for any' : reasonOf(error);
    throw new ConfigurationError(`serve: cannot listen on ${name}:${port}: ${reason}.`);
  });
  // A connection that cannot be accepted must not end the monitor.
  server.on('error', () => {});
  const reachable = host === '0.0.0.0' || host === '::' ? 'localhost' : name;
  return {
    url: `http://${reachable}:${(server.address() as AddressInfo).port}/`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
