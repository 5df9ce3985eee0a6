import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A path from the project's root, wherever the benchmark has been compiled to. */
export function inProject(...path: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('evidence-monitor/package.json')), ...path);
}
