// Where a thread starts. It answers each call with one message, in order. An error here ends it, and fails the run.
import { parentPort, workerData } from 'node:worker_threads';
import { parseOptions } from '../../monitor/options.js';
import { importOptions } from './model-modules.js';
import { Service, type ThreadOptions } from './service.js';

const given = workerData as ThreadOptions;
const service = new Service(parseOptions(await importOptions(given.options)), given);

parentPort?.on('message', ([name, ...parameters]: [keyof Service, ...unknown[]]) => {
  parentPort?.postMessage((service[name] as (...given: unknown[]) => unknown)(...parameters));
});
