// Speeds, as ratios measured side by side: npm run bench [-- --only PATTERN --scale SHARE --seed N]
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measureEvidence } from './speed/evidence.js';
import { measureKernels } from './speed/kernels.js';
import { measureKeys, measureReplay, measureStartUp, measureWorkers } from './speed/processes.js';
import { measureWidths } from './speed/width.js';

const { values: flags } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    scale: { type: 'string', default: '1' },
    seed: { type: 'string', default: '1' },
  },
});
const seed = Number(flags.seed);
const scaled = (size: number): number => Math.ceil(size * Number(flags.scale));
const folder = mkdtempSync(join(tmpdir(), 'evmon-bench-'));

const SECTIONS: Record<string, () => void | Promise<void>> = {
  evidence: () => measureEvidence(scaled(1e6), seed),
  kernels: () => measureKernels(seed),
  width: () => measureWidths(scaled(1e5), seed),
  replay: () => measureReplay(folder, scaled(1e6)),
  async workers() {
    for (const rows of [1000, 10_000]) await measureWorkers(folder, scaled(1000), rows);
  },
  keys: () => measureKeys(folder, scaled(10_000)),
  'start-up': () => measureStartUp(folder),
};

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}. Times are processor time.`);
try {
  for (const [name, measure] of Object.entries(SECTIONS)) {
    if (!new RegExp(flags.only, 'i').test(name)) continue;
    console.log(`\n## ${name}\n`);
    await measure();
  }
} finally {
  rmSync(folder, { recursive: true });
}
