#!/usr/bin/env node
import { run } from './program.js';

// A log that can no longer be written is no reason to stop monitoring.
process.stderr.on('error', () => {});

process.exitCode = await run(process.argv.slice(2), {
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  env: process.env,
  interruption() {
    const controller = new AbortController();
    // Only once: a second Ctrl-C ends the process at once, as usual.
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
    return controller.signal;
  },
});
