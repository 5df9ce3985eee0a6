import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import type { Dashboard } from '../../src/dashboard/index.js';
import { temporaryFolder } from '../connectors/folder.js';
import { attach, batch, HOSTILE, observed, open } from '../dashboard/fixtures.js';
import { rowsOf } from '../streams.js';
import { eventually, rowsInView, textsOf, useBrowser } from './browser.js';

const visit = useBrowser();

async function reportOf(feed: (dashboard: Dashboard) => Promise<unknown>): Promise<string> {
  const report = temporaryFolder()('report.html');
  const dashboard = await open({ report, title: HOSTILE });
  await feed(dashboard);
  await dashboard.close();
  return pathToFileURL(report).href;
}

/** A number that steps up at row 1,000, and a category that shifts at row 2,000. */
async function twoChanges(dashboard: Dashboard): Promise<void> {
  const { push, finish } = attach(dashboard, {});
  const rows = rowsOf(3000, 1, (random, row) => ({
    time: new Date(Date.UTC(2024, 0, 1, 0, row)).toISOString(),
    [HOSTILE]: random.normal() + (row < 1000 ? 0 : 6),
    status: random.uniform() < (row < 2000 ? 0.1 : 0.9) ? '<i>bad</i>' : 'good',
  }));
  await push(rows);
  await finish();
}

it('opens from disk, keeps names as text, and zooms every chart together', async () => {
  const page = await visit(await reportOf(twoChanges));
  await eventually(rowsInView(page)).toEqual([0, 2999]);
  expect(await textsOf(page, 'h1')()).toEqual([HOSTILE]);
  expect((await textsOf(page, '.chart .name')()).slice(0, 2)).toEqual([HOSTILE, 'status']);
  expect(await textsOf(page, '.shares .clipped')()).toEqual(expect.arrayContaining(['<i>bad</i>', 'good']));
  expect(await page.locator('img').count()).toBe(0);

  const pictures = () =>
    page.locator('canvas').evaluateAll((all: HTMLCanvasElement[]) => all.map((canvas) => canvas.toDataURL()));
  const before = await pictures();
  const box = await page.locator('.u-over').first().boundingBox();
  const pointAt = (share: number) => page.mouse.move(box.x + share * box.width, box.y + box.height / 2, { steps: 3 });
  await pointAt(1 / 3);
  await page.mouse.down();
  await page.mouse.up();
  await eventually(textsOf(page, '.detail .sentence')).toEqual([
    expect.stringMatching(/^<\/script><img src=x .*\(row 1,000\);/),
  ]);

  await pointAt(0.25);
  await page.mouse.down();
  await pointAt(0.5);
  await page.mouse.up();
  await eventually(rowsInView(page)).toEqual([expect.closeTo(750, -1.3), expect.closeTo(1500, -1.3)]);
  await eventually(async () => (await pictures()).filter((picture) => before.includes(picture))).toEqual([]);

  await pointAt(2 / 3);
  await eventually(textsOf(page, '.place')).toEqual([expect.stringMatching(/^row 1,2\d\d · .*2024-01-01 2[01]:/)]);
  expect(Number((await textsOf(page, '.legend b')())[0])).toBeGreaterThan(3);
  await page.getByRole('button', { name: 'All rows' }).click();
  await eventually(rowsInView(page)).toEqual([0, 2999]);
});

it('fits a phone, and repaints its charts for the dark', async () => {
  const page = await visit(await reportOf(twoChanges), { width: 360 });
  const picture = () =>
    page
      .locator('canvas')
      .first()
      .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const light = await picture();
  const edges = await page
    .locator('h1, canvas, td, .sentence, button')
    .evaluateAll((all) => all.map((node) => node.getBoundingClientRect().right));
  expect(Math.max(...edges)).toBeLessThanOrEqual(360);
  await page.emulateMedia({ colorScheme: 'dark' });
  await eventually(async () => (await picture()) === light).toBe(false);
});

it('words Bayes factors by their size and their uncertainty', async () => {
  const event = batch(64, 32, { best: -1, near: -1, unsure: -1, far: -1 });
  Object.assign(event.models.near, { logEvidence: -Math.log(50), engine: 'sgais', standardError: Math.log(2) / 2 });
  Object.assign(event.models.unsure, { logEvidence: -Math.log(1000), engine: 'sgais', standardError: 2 * Math.LN10 });
  Object.assign(event.models.far, { logEvidence: -2000 * Math.LN10 });
  const page = await visit(
    await reportOf((dashboard) => {
      dashboard.observerFor().rows(null, observed(0, { x: new Float64Array(64).fill(NaN) }));
      return dashboard.write([event]);
    }),
  );
  await eventually(textsOf(page, 'td:nth-child(2)')).toEqual([
    'Explains the data best',
    'Strong evidence against it',
    'Too close to call',
    'Very strong evidence against it',
  ]);
  expect(await textsOf(page, 'td:nth-child(3)')()).toEqual([
    '–',
    '50 to 1 within a factor of 2',
    '1,000 to 1 within a factor of 10,000',
    '10²⁰⁰⁰ to 1 ',
  ]);
});

it('says so when there were no rows', async () => {
  const page = await visit(await reportOf((dashboard) => attach(dashboard).finish()));
  await eventually(textsOf(page, '.card.empty')).toEqual(['There were no rows to chart.']);
});
