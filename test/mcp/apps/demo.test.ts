import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { hasBrowser, openPage } from '../../console/browser.js';
import { eventually, serving } from '../../support/harness.js';

test.skipIf(!hasBrowser)("the demo's page shows a tool's result, and a click calls a tool", async () => {
  const demo = await serving(['demo']);
  const entry = fileURLToPath(new URL('./host-page.js', import.meta.url));
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, write: false });
  const { page, faults, requested } = await openPage();
  // Any page on weft's own origin will do for a host, and needs no `server.cors`.
  await page.goto(`${demo.url}/health`);
  await page.addScriptTag({ content: outputFiles[0].text });
  const meta = await page.evaluate(
    (url) => (globalThis as any).showApp(url, 'ShowProducts', { q: 'scarf' }),
    `${demo.url}/mcp?app=shop`,
  );
  expect(meta.ui.resourceUri).toMatch(/^ui:\/\/widget\/shop#\w+$/);

  const app = page.frameLocator('iframe');
  await eventually(() => app.locator('li b').allTextContents()).toEqual(
    ['Linen', 'Wool', 'Cotton', 'Silk', 'Hemp'].map((material) => `${material} scarf`),
  );
  await app.getByRole('button', { name: 'Wool scarf' }).click();
  await eventually(() => app.getByRole('heading').textContent()).toBe('Wool scarf');
  await demo.waitFor(/"tool":"ShowProduct","ok":true/);
  // The authors are private, so they came by way of `_meta`.
  expect(await app.locator('.reviews small').first().textContent()).toMatch(/^\w+ \w+$/);
  await app.getByRole('button', { name: 'All products' }).click();
  await eventually(() => app.getByRole('heading').textContent()).toBe('Products');

  expect(faults).toEqual([]);
  expect(requested.filter((url) => !url.startsWith(demo.url))).toEqual([]);
});
