import { inProject } from './project.js';

export const COMMAND = inProject('dist/src/cli/main.js');

/** For `--import`: has a process report its `resourceUsage()`, as JSON, on descriptor 3. */
export const REPORT_USAGE = `data:text/javascript,${encodeURIComponent(`
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));
`)}`;
