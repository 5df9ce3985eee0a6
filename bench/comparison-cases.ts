import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { CompareOptions } from '../src/index.js';
import { type Data, referenceData } from './data.js';
import { inProject } from './project.js';
import { airQuality, epilepsy, exchange, macro, rice } from './reference-tables.js';

/** A configuration in scenarios/comparisons, its data, and each model's evidence as known by other means. */
export interface Case {
  readonly records: Record<string, number>[];
  readonly options: CompareOptions;
  readonly truths: readonly number[];
}

function recordsOf(data: Data): Record<string, number>[] {
  const columns = Object.entries(data);
  return Array.from(columns[0][1], (_, row) =>
    Object.fromEntries(columns.map(([name, values]) => [name, values[row]])),
  );
}

export function configuration(path: string): CompareOptions {
  return parse(readFileSync(inProject('scenarios', `${path}.yaml`), 'utf8'), { merge: true }) as CompareOptions;
}

const SIX_POINTS = { y: Float64Array.of(-2.1, -1.4, -0.3, 0.2, 2.6, 3.1) };

const SOURCES = {
  radiata: ['radiata_pine.csv', [-310.507266, -301.650158]],
  pima: ['pima532.csv', [-257.2325, -259.857]],
  'six-points': [SIX_POINTS, [-16.846089, -15.040817, -14.417011]],
  galaxy: ['galaxy.csv', [-231.48, -227.07, -226.43, -226.27]],
  'galaxy-shared': ['galaxy.csv', [-115.68, -103.35]],
  banknotes: ['swiss-banknotes.csv', [-55.638, -56.142]],
  'air-quality': ['airquality-contingency.csv', [-66.507], airQuality],
  macro: ['us-macro-quarterly.csv', [3009.358, 3054.5088, 3061.4723, 3065.5725], macro],
  exchange: ['cad-usd-daily-1975-1986.csv', [319.57, 371.13], exchange],
  'six-points-process': [SIX_POINTS, [-14.398432]],
  'galaxy-process': ['galaxy.csv', [-226, -226.49]],
  'galaxy-count': ['galaxy.csv', []],
  retinopathy: ['retinopathy_pairs.csv', [-846, -851.09]],
  rice: ['rice-farms-philippines.csv', [-118.643], rice],
  epilepsy: ['epilepsy-seizures.csv', [-914.81], epilepsy],
} as const;

export type CaseName = keyof typeof SOURCES;

/** Null if it needs reference data, and EVMON_DATA does not say where they are. */
export function comparisonCase(name: CaseName): Case | null {
  const [source, truths, prepare = (data: Data) => data] = SOURCES[name];
  const data = typeof source === 'string' ? referenceData(source) : source;
  return data && { records: recordsOf(prepare(data)), options: configuration(`comparisons/${name}`), truths };
}
