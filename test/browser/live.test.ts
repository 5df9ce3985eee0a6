import { expect, it } from 'vitest';
import { attach, HOSTILE, noise, open, QUICK } from '../dashboard/fixtures.js';
import { eventually, rowsInView, textsOf, useBrowser } from './browser.js';

const visit = useBrowser();

it('shows an alert as it arrives, opens it, and switches key', async () => {
  const dashboard = await open();
  const { push } = attach(dashboard, { key: 'sensor' });
  const page = await visit(dashboard.url);
  await page.getByText('Waiting for the first rows.').waitFor();

  const readings = (sensor: string, length: number, level: number, seed: number) =>
    noise(length, level, seed, HOSTILE, { sensor });
  await push([...readings('north', 600, 0, 1), ...readings('<b>east</b>', 600, 0, 2)]);
  await eventually(textsOf(page, '.tile .name')).toEqual(['north', '<b>east</b>']);
  expect(await textsOf(page, '.kind.change')()).toEqual([]);
  await eventually(textsOf(page, '.state')).toEqual([expect.stringMatching(/^Live/)]);

  const events = await push(readings('<b>east</b>', 400, 6, 3));
  const { row } = events.find((event) => event.type === 'alert' && event.kind === 'change');
  await eventually(textsOf(page, '.tile .name')).toEqual(['<b>east</b>', 'north']);
  await page.locator('.alert', { has: page.locator('.kind.change') }).click();
  await eventually(rowsInView(page)).toEqual([600 - 240, row + 119]);
  expect(await textsOf(page, '.detail .sentence')()).toEqual([
    expect.stringMatching(/^<\/script><img src=x .* at row 600;/),
  ]);
  expect(await textsOf(page, '.distribution figcaption > *')()).toEqual([
    HOSTILE,
    '200 values before',
    `${row - 599} values after`,
  ]);
  expect(await textsOf(page, '.chart .name')()).toEqual([
    HOSTILE,
    'Evidence of a change',
    'Evidence per row',
    'Model probability',
    'Annealing steps',
  ]);
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.title()).toBe('test · evmon');

  await page.getByRole('searchbox').fill('NOR');
  await eventually(textsOf(page, '.tile .name')).toEqual(['north']);
  await page.locator('.tile').click();
  await eventually(textsOf(page, '.timeline h2')).toEqual(['north']);
  expect(await rowsInView(page)()).toEqual([0, 599]);
  expect(await textsOf(page, '.kind.change')()).toEqual([]);
});

it('says when it is stale, and reconnects by itself', async () => {
  const first = await open();
  await attach(first).push(noise(100, 0));
  const page = await visit(first.url, { expected: /net::ERR_/ });
  await eventually(rowsInView(page)).toEqual([0, 99]);

  // As if the network had failed. A monitor that closes may still get to say that its stream has ended.
  await page.context().setOffline(true);
  await eventually(textsOf(page, '.state')).toEqual([expect.stringMatching(/^Stale: no answer for \d+ seconds/)]);
  await first.close();
  const second = await open({ serve: new URL(first.url).port });
  await attach(second).push(noise(250, 0));
  await page.context().setOffline(false);
  await eventually(rowsInView(page)).toEqual([0, 249]);
  await eventually(textsOf(page, '.state')).toEqual([expect.stringMatching(/^Live/)]);

  await second.end();
  await eventually(textsOf(page, '.state')).toEqual(['The stream has ended']);
});

it('asks for the token, and shows nothing without it', async () => {
  const dashboard = await open({ serve: 0, token: 'secret', title: 'private' });
  await attach(dashboard, QUICK).push(noise(100, 0));
  const page = await visit(dashboard.url, { expected: /status of 401/ });
  const enter = async (token: string) => {
    await page.getByLabel('EVMON_TOKEN').fill(token);
    await page.getByRole('button', { name: 'Open' }).click();
  };
  await enter('wrong');
  await page.getByText('That token was not accepted.').waitFor();
  expect(await page.content()).not.toContain('>private<');
  await enter('secret');
  await eventually(textsOf(page, 'h1')).toEqual(['private']);
  expect(page.url()).toBe(dashboard.url);
});
