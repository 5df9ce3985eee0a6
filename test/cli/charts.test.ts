import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeAlert } from '../../src/monitor/sentences.js';
import { temporaryFolder } from '../connectors/folder.js';
import { evmon, simulated } from './evmon.js';

test("--report writes a page that holds the alert's sentence, says where, and changes no event", async () => {
  const report = temporaryFolder()('report.html');
  const input = await simulated('latency', 600);
  const { code, stdout, stderr } = await evmon(['replay', '-', '--json', '--report', report], input);
  expect(code).toBe(0);
  expect(stderr).toContain(report);
  expect(stdout).toBe((await evmon(['replay', '-', '--json'], input)).stdout);
  const alert = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .find(({ kind }) => kind === 'change');
  expect(readFileSync(report, 'utf8')).toContain(describeAlert(alert));
});

test('a report may not overwrite the input', async () => {
  const file = temporaryFolder()('data.html', await simulated('steady', 100));
  expect(await evmon(['replay', file, '--report', file])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('report'),
  });
});

test('a correlation is told once', () => {
  const pair = [
    ['a', 'b'],
    ['b', 'a'],
  ].map(([name, partner]) => ({ name, partner, change: 'correlation-down', before: 0.8, after: 0 }));
  const alert = { kind: 'change', row: 30, startRow: 10, time: null, startTime: null, columns: pair };
  expect(describeAlert(alert)).toMatch(/^the correlation of a with b fell from 0.80 to 0.00, starting/);
});
