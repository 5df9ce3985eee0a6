import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { alerts, run } from '../streams.js';

const folder = join(process.env.EVMON_DATA ?? '', 'changes');
const read = (file: string) =>
  Papa.parse(readFileSync(join(folder, file), 'utf8'), { header: true, skipEmptyLines: true }).data;

describe.skipIf(!process.env.EVMON_DATA)('labelled public streams (need EVMON_DATA)', () => {
  test("the annotators' change in TCPD's quality_control_1 is the only one", () => {
    expect(alerts(read('tcpd/quality_control_1.csv'), {}, ['change'])).toMatchObject([
      { startRow: expect.closeTo(144, -1) },
    ]);
  });

  test("the valve in SKAB's valve1-10 is noticed within a minute", () => {
    const { changes } = JSON.parse(readFileSync(join(folder, 'skab/labels.json'), 'utf8')).files['valve1-10.csv'];
    const found = alerts(read('skab/valve1-10.csv'), { ignore: ['anomaly', 'changepoint'] }, ['change']);
    const answering = found.filter(({ row }) => changes.some((change) => row >= change && row <= change + 60));
    expect(answering.flatMap(({ columns }) => columns.map(({ name }) => name))).toContain('Volume Flow RateRMS');
  });

  test('every short series gives finite evidences', () => {
    const files = readdirSync(join(folder, 'tcpd')).filter((name) => name.endsWith('.csv'));
    const events = files.flatMap((name) => run(read(`tcpd/${name}`)));
    const numbers = events.flatMap(({ models = {} }) =>
      Object.values(models).flatMap(({ logEvidence, standardError }) => [logEvidence, standardError]),
    );
    expect(numbers.length).toBeGreaterThan(100);
    expect(numbers.every(Number.isFinite)).toBe(true);
  });
});
