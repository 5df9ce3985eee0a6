#!/usr/bin/env node
import { constants } from 'node:os';
import { restrainHeap } from './heap.js';
import { run } from './program.js';

// A log that can no longer be written is no reason to stop monitoring.
process.stderr.on('error', () => {});
restrainHeap();

process.exitCode = await run(process.argv.slice(2), {
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  env: process.env,
  workerEntry: new URL('worker.js', import.meta.url),
  interruption() {
    const controller = new AbortController();
    // The listener must stay: the lock's clean-up ends the process on a signal that nothing else listens for.
    for (const signal of ['SIGINT', 'SIGTERM'] as const) {
      process.on(signal, () =>
        controller.signal.aborted ? process.exit(128 + constants.signals[signal]) : controller.abort(),
      );
    }
    return controller.signal;
  },
});
