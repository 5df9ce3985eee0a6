// Halves and doubles each tuned constant in turn: npm run bench:constants [-- --only PATTERN]
// Tables are built from the constants as modules load, so each setting runs in a process of its own.
import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { parseArgs, promisify } from 'node:util';
import { TUNING } from '../src/detection/constants.js';
import { SERIES_PRIORS } from '../src/models/series/priors.js';
import type { Figures } from './constants-suite.js';
import { markdownRow, markdownTable } from './report.js';

const { values: flags } = parseArgs({ options: { only: { type: 'string', default: '' }, set: { type: 'string' } } });
const tables: Record<string, number>[] = [TUNING, SERIES_PRIORS];

/** A share near 1 is halved and doubled in its distance from 1. */
function scaled(name: string, value: number, factor: number): number {
  if (name === 'usualQuantile') return 1 - (1 - value) * factor;
  return Number.isInteger(value) && !name.endsWith('Factor') ? Math.round(value * factor) : value * factor;
}

async function measure(setting: Record<string, number>): Promise<Figures> {
  const { stdout } = await promisify(execFile)(process.execPath, [process.argv[1], '--set', JSON.stringify(setting)]);
  return JSON.parse(stdout) as Figures;
}

async function compareSettings(): Promise<void> {
  const { digest, ...base } = await measure({});
  console.log(
    markdownTable(
      ['Constant', 'Value', ...Object.keys(base), 'Alerts'],
      [['As shipped', '', ...Object.values(base), '']],
    ),
  );
  const constants = tables
    .flatMap((table) => Object.entries(table))
    .filter(([name]) => new RegExp(flags.only).test(name));
  const waiting = constants
    .flatMap(([name, value]) => [0.5, 2].map((factor) => [name, scaled(name, value, factor)] as const))
    .values();
  const work = async (): Promise<void> => {
    for (const [name, value] of waiting) {
      const { digest: own, ...figures } = await measure({ [name]: value });
      console.log(
        markdownRow([
          name,
          Number(value.toPrecision(4)),
          ...Object.values(figures),
          own === digest ? 'the same' : 'differ',
        ]),
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

if (flags.set === undefined) await compareSettings();
else {
  for (const [name, value] of Object.entries(JSON.parse(flags.set) as Record<string, number>))
    tables.find((table) => name in table)![name] = value;
  const { measureSuite } = await import('./constants-suite.js');
  console.log(JSON.stringify(measureSuite()));
}
