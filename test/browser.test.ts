import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import packed from '@sparticuz/chromium';
import { chromium } from 'playwright-core';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startPlayground } from '../playground/server.js';
import { root, tools } from '../scripts/paths.js';
import { scratchFolder } from './docs/page.js';

const runs = test.runIf(process.platform === 'linux' && process.arch === 'x64');
let browser;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: await packed.executablePath(),
    args: [
      '--enable-unsafe-webgpu',
      '--use-webgpu-adapter=swiftshader',
      '--use-angle=swiftshader',
      '--disable-background-networking',
    ],
  });
});
afterAll(() => browser?.close());

async function newPage() {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  page.setDefaultTimeout(120_000);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  onTestFinished(() => expect(errors).toEqual([]));
  return page;
}

const APP = `
import { SlabHash } from '@warpsmith/slabhash';

try {
  const map = await SlabHash.create();
  const keys = Uint32Array.from({ length: 20000 }, (_, i) => i % 5000);
  await map.insert(keys, keys, { merge: 'sum' });
  await map.erase([1]);
  const { values } = await map.find([1, 2, 4999]);
  const saved = await SlabHash.load(await (await fetch('SlabHash.wsnap')).blob());
  const again = await SlabHash.load(await saved.save());
  document.title = [map.device.kind, ...values, ...(await again.find([7])).values].join(' ');
} catch (error) {
  document.title = error.message;
}`;

runs('a Vite app bundles with no configuration, and fetches at most 60 KB gzipped', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'index.html'), '<script type="module" src="app.js"></script>');
  writeFileSync(join(folder, 'app.js'), APP);
  const warnings = [];
  const customLogger = {
    info() {},
    warn: (text) => warnings.push(text),
    warnOnce: (text) => warnings.push(text),
    error: console.error,
    clearScreen() {},
  };
  await build({ root: folder, configFile: false, customLogger });
  expect(warnings).toEqual([]);
  const assets = readdirSync(join(folder, 'dist/assets'));
  expect(assets.filter((name) => /^(cuda|cpu)-|external/.test(name))).toEqual([]);
  writeFileSync(
    join(folder, 'dist/SlabHash.wsnap'),
    readFileSync(join(root, 'test/snapshots/v1/SlabHash.wsnap')),
  );

  const server = await preview({
    root: folder,
    configFile: false,
    preview: { host: '127.0.0.1', port: 0 },
  });
  onTestFinished(() => server.close());
  const page = await newPage();
  const fetched = new Set<string>();
  page.on('request', (request) => fetched.add(request.url().split('/').at(-1)));
  await page.goto(server.resolvedUrls.local[0]);
  await page.waitForFunction('document.title');
  expect(await page.title()).toBe('webgpu 0 8 19996 20');
  const gzipped = (names) =>
    names.reduce(
      (sum, name) => sum + gzipSync(readFileSync(join(folder, 'dist/assets', name))).length,
      0,
    );
  const used = assets.filter((name) => fetched.has(name));
  console.log(
    `Fetched ${gzipped(used)} of ${gzipped(assets)} gzipped bytes:`,
    used.map((name) => `${name} ${gzipped([name])}`).join(', '),
  );
  expect(used.length).toBeGreaterThan(1);
  expect(gzipped(used)).toBeLessThanOrEqual(60_000);
});

runs(
  'the playground generates, refuses, runs and plots, and says when there is no WebGPU',
  async () => {
    const server = await startPlayground(0);
    onTestFinished(() => server.close());
    const [address] = server.resolvedUrls.local;
    const status = (page, text) => page.locator('#status', { hasText: text }).waitFor();
    const edit = async (page, name, value) => {
      await page.fill(`[name=${name}]`, value);
      await page.locator(`[name=${name}]`).blur();
    };

    const page = await newPage();
    await page.goto(address);
    await status(page, 'Generated');
    await edit(page, 'bucketSize', '99');
    await status(page, 'bucketSize must be');
    expect(await page.isDisabled('#run')).toBe(true);
    await edit(page, 'bucketSize', '5');
    await status(page, 'Generated');
    const [cuda, wgsl, cpp] = await page.locator('pre').allTextContents();
    expect([
      cuda.includes('__global__'),
      wgsl.includes('@compute'),
      cpp.includes('extern "C"'),
    ]).toEqual([true, true, true]);
    for (const text of [cuda, wgsl, cpp]) expect(text).toMatch(/(SLOTS|BUCKET_SIZE)=5\b/);
    await page.click('#run');
    await status(page, /Done|wrong|rror|must/);
    expect(await page.textContent('#status')).toContain('Done');
    expect(await page.locator('#plot circle').count()).toBeGreaterThanOrEqual(6);
    expect(await page.textContent('#device')).toContain('not a GPU');
    await page.screenshot({ path: join(tools, 'screenshots/playground.png') });

    const without = await newPage();
    await without.addInitScript('delete Navigator.prototype.gpu');
    await without.goto(address);
    await status(without, 'Generated');
    expect(await without.textContent('#device')).toContain('no WebGPU');
    expect(await without.isDisabled('#run')).toBe(true);
    await without.screenshot({ path: join(tools, 'screenshots/no-webgpu.png') });

    const plain = await fetch(`${address}api/generate`, { method: 'POST', body: '{}' });
    expect([plain.status, await plain.text()]).toEqual([400, expect.stringContaining('is JSON')]);
  },
);
