import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));

/** For `--import`: has a process report its `resourceUsage()`, as JSON, on descriptor 3. */
export const REPORT_USAGE = `data:text/javascript,${encodeURIComponent(`
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));
`)}`;
