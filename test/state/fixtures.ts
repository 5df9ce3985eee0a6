import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import type { Monitor } from '../../src/index.js';

export const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/version-1/${name}`, import.meta.url));

export const version1 = (name: string) =>
  JSON.parse(gunzipSync(readFileSync(fixture(`snapshots/${name}.json.gz`))).toString());

/** A monitor's snapshot as it would come back from a file. */
export const stored = (monitor: Monitor) => JSON.parse(JSON.stringify(monitor.snapshot()));
