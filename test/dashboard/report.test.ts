import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { finestCovering } from '../../src/dashboard/view.js';
import { ConfigurationError } from '../../src/errors.js';
import { Random } from '../../src/numerics/random.js';
import { temporaryFolder } from '../connectors/folder.js';
import { attach, batch, changeAt, dataOf, HOSTILE, noise, observed, open } from './fixtures.js';

it('of a million rows is under 3 MB, with its spike, and its change row by row', async () => {
  const report = temporaryFolder()('report.html');
  const dashboard = await open({ report });
  const observer = dashboard.observerFor();
  const random = new Random(1);
  const pool = random.normals(10_000);
  const column = () => pool.slice(random.integer(9000)).subarray(0, 1000);
  for (let row = 0; row < 1e6; row += 1000) {
    const rows = observed(row, { x: column(), y: column(), z: column() });
    if (row === 123_000) rows.columns[0][456] = 500;
    observer.rows(null, rows);
    if (row % 20_000 === 0) observer.alert(changeAt(row + 500), rows);
    for (let at = 0; at < 1000; at++) observer.statistic(null, row + at, 1000 * random.uniform());
    await dashboard.write([batch(row + 1000, 1000, { a: random.normal(), b: random.normal() })]);
  }
  await dashboard.close();

  const html = readFileSync(report, 'utf8');
  expect(Buffer.byteLength(html)).toBeLessThan(3e6);
  const [{ layers, columns, alerts }] = dataOf(html).streams;
  expect(layers[0].series[columns[0].seriesIndex].high.indexOf(500)).toBe(Math.floor(123_456 / layers[0].width));
  expect(alerts).toHaveLength(50);
  expect(finestCovering(layers, { from: 900_400, to: 900_600 }).width).toBe(1);
});

it('of many keys is under 3 MB, and holds those that changed', async () => {
  const report = temporaryFolder()('report.html');
  const dashboard = await open({ report });
  const random = new Random(1);
  const rows = observed(0, { x: random.normals(200), y: random.normals(200), z: random.normals(200) });
  for (let key = 0; key < 1000; key++) dashboard.observerFor().rows(`k${key}`, rows);
  await dashboard.write([changeAt(100, 'k900'), changeAt(100, 'k800')]);
  await dashboard.close();

  const html = readFileSync(report, 'utf8');
  expect(Buffer.byteLength(html)).toBeLessThan(3e6);
  const { summary, streams } = dataOf(html);
  expect(summary.keys).toBe(1000);
  expect(streams.slice(0, 3).map(({ name }) => name)).toEqual(['k800', 'k900', 'k0']);
});

it('keeps names from ending its script, and carries the licence of its charts', async () => {
  const report = temporaryFolder()('report.html');
  const dashboard = await open({ report, title: `<!--<script>$&${HOSTILE}` });
  await attach(dashboard).push(noise(50, 0, 1, HOSTILE));
  await dashboard.close();
  const html = readFileSync(report, 'utf8');
  expect(html).not.toMatch(/<img|<!--/);
  expect(dataOf(html)).toMatchObject({
    summary: { title: `<!--<script>$&${HOSTILE}` },
    streams: [{ columns: [{ name: HOSTILE }] }],
  });
  expect(html).toMatch(/Copyright \(c\) \d+ Leon Sorokin/);
});

it('fails at the start if it cannot be written', async () => {
  const path = temporaryFolder();
  await expect(open({ report: path('none/report.html') })).rejects.toThrow(ConfigurationError);
  await expect(open({ report: path('none/report.html') })).rejects.toThrow(/report\.html: no such file or directory/);
  await expect(open({ report: path('.') })).rejects.toThrow(/it is a folder/);
});

it('touches nothing before the end', async () => {
  const path = temporaryFolder();
  const dashboards = [await open({ report: path('old.html', 'old') }), await open({ report: path('new.html') })];
  expect([readFileSync(path('old.html'), 'utf8'), existsSync(path('new.html'))]).toEqual(['old', false]);
  for (const dashboard of dashboards) await dashboard.close();
  expect(dataOf(readFileSync(path('old.html'), 'utf8')).summary.rows).toBe(0);
});
