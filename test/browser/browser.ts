import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const PATIENCE_MILLISECONDS = 120_000;

/** Chromium's own background traffic would otherwise go to its maker's hosts. */
const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const path = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!path) throw new Error('These tests need Chromium. Install it, or set CHROMIUM to its path.');
  return path;
}

/** Waits for what is read to match, however slow the machine. */
export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, { timeout: PATIENCE_MILLISECONDS });

/**
 * One browser for a file's tests. The function that it returns opens a page, and fails the test on any request that
 * leaves the page's own address, and on any console error but those `expected`.
 */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    execFileSync(process.execPath, ['scripts/build-dashboard.js']);
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterAll(() => browser?.close());

  return async (url: string, { width = 1366, expected }: { width?: number; expected?: RegExp } = {}): Promise<Page> => {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    const problems: string[] = [];
    page.on('pageerror', (error) => problems.push(error.stack ?? error.message));
    page.on('console', (message) => {
      if (message.type() === 'error' && !expected?.test(message.text())) problems.push(message.text());
    });
    page.on('request', (request) => {
      if (!request.url().startsWith(url)) problems.push(`Requested ${request.url()}`);
    });
    onTestFinished(async () => {
      await page.close();
      expect(problems).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const textsOf = (page: Page, selector: string) => () => page.locator(selector).allTextContents();

/** The first and last rows in view. The cursor must be off the charts, or their heading gives its row instead. */
export const rowsInView = (page: Page) => async () => {
  await page.mouse.move(0, 0);
  const text = await page.locator('.place').textContent();
  return (text.match(/[\d,]+/g) ?? []).map((digits) => Number(digits.replaceAll(',', '')));
};
