// Where a thread of --workers starts. Whatever is thrown here ends the thread, and the main one reports it.
import { parentPort, workerData } from 'node:worker_threads';
import type { ThreadOptions, Request } from './protocol.js';
import { openService } from './service.js';

const service = await openService(workerData as ThreadOptions);

parentPort?.on('message', ([name, ...parameters]: Request) => {
  parentPort?.postMessage((service[name] as (...given: typeof parameters) => unknown)(...parameters));
});
