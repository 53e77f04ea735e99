import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Locator } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findExecutable } from '../../src/config/executables.js';
import type { BotOptions } from '../support/bot.js';
import { startApiBot } from '../support/http.js';
import { linkOf } from '../web/visitor.js';

export const DESKTOP = { viewport: { width: 1280, height: 800 } };
export const PHONE = { viewport: { width: 375, height: 760 }, hasTouch: true, isMobile: true };

let browser: Browser;

/** One Chromium for the file, with a home of its own. */
export function useChromium() {
  const home = mkdtempSync(join(tmpdir(), 'errand-browser-'));
  beforeAll(async () => {
    const env = { PATH: process.env.PATH, HOME: home };
    const executablePath = findExecutable('chromium', env) ?? findExecutable('chromium-browser', env);
    expect(executablePath, 'these tests need chromium on PATH').not.toBeNull();
    browser = await chromium.launch({ executablePath, env, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  });
}

/** A new profile. The test fails if its page throws, breaks the policy, opens an alert or asks another origin. */
export async function openBrowser(link: string, device: BrowserContextOptions = DESKTOP) {
  const context = await browser.newContext({ locale: 'en-US', timezoneId: 'UTC', ...device });
  const page = await context.newPage();
  const { origin } = new URL(link);
  const [faults, requests] = [[], []];
  context.on('request', (request) => requests.push(request.url()));
  await context.route(
    (url) => url.origin !== origin,
    (route) => route.abort(),
  );
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
      faults.push(message.text());
  });
  onTestFinished(async () => {
    await context.close();
    expect([...faults, ...requests.filter((url) => new URL(url).origin !== origin)]).toEqual([]);
  });
  await page.goto(link);
  return {
    page,
    requests,
    visit: (path: string) => page.goto(`${link.split('#')[0]}#/${path}`),
    button: (name: string) => page.getByRole('button', { name, exact: true }),
    region: (name: string) => page.getByRole('region', { name, exact: true }),
    heading: (name: string) => page.getByRole('heading', { name, exact: true }),
  };
}

export async function openDashboard(options: BotOptions = {}, device?: BrowserContextOptions) {
  const started = await startApiBot(options);
  const opened = await openBrowser(linkOf(started.bot), device);
  await opened.heading('Jobs').waitFor();
  return { ...started, ...opened };
}

export const shows = (locator: Locator, text: string | RegExp) => expect.poll(() => locator.innerText()).toMatch(text);
