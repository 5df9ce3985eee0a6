import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Received {
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
  at: number;
}

type Answer = { status: number; headers?: Record<string, string>; body?: string } | 'hang up';

/** An HTTP server on loopback that lasts as long as the test, and keeps what it was sent. */
export async function serve(
  answer: (request: Received) => Answer = () => ({ status: 200 }),
  whenDone = onTestFinished,
) {
  const requests: Received[] = [];
  const accepted: Received[] = [];
  const server = createServer(async (request, response) => {
    const received = { path: request.url!, headers: request.headers, body: await text(request), at: performance.now() };
    requests.push(received);
    const reply = answer(received);
    if (reply === 'hang up') return void response.destroy();
    if (reply.status < 300) accepted.push(received);
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  whenDone(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests, accepted };
}
