import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { hasProgram } from '../support/harness.js';

export const hasBrowser = hasProgram('chromium');

const OFF_THE_NETWORK = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** A page in a fresh Chromium, with the URLs that it asked for and its uncaught errors and CSP violations. */
export async function openPage(options = {}) {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: OFF_THE_NETWORK });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const faults: string[] = [];
  const requested: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => requested.push(request.url()));
  return { page, faults, requested };
}
