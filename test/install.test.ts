/** The packages as users get them, in folders outside the checkout. */
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packAll, publishedPackages } from '../scripts/pack.js';
import { root } from '../scripts/paths.js';
import { reusedBuildEnvironment } from '../scripts/test-environment.js';

const home = mkdtempSync(join(tmpdir(), 'warpsmith-install-'));
const tarball = (name) => join(home, `warpsmith-${name}-0.1.0.tgz`);
beforeAll(() => packAll(home));
afterAll(() => rmSync(home, { recursive: true }));

const PROGRAM = `
const { SlabHash } = await import(process.argv[1]);
const map = await SlabHash.create({ key: 'u64', value: 'f32' });
await map.insert([7, 0, 7], [1, 2, 3], { merge: 'sum' });
const again = await SlabHash.load(await map.save());
console.log(...(await again.find([7, 5, 0])).values);`;

/** Returns a way to run Node there, with nothing on PATH and an empty cache. */
async function install(name, ...args) {
  const cwd = join(home, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{}');
  const env = { ...process.env, ...reusedBuildEnvironment() };
  await promisify(execFile)(
    'npm',
    ['install', '--prefer-offline', '--no-audit', '--no-fund', ...args],
    { cwd, env },
  );
  return async (...words) =>
    (await promisify(execFile)(process.execPath, words, { cwd, env: { PATH: cwd, HOME: cwd } }))
      .stdout;
}

async function expectUsable(node, ...names) {
  for (const name of names)
    expect(await node('--input-type=module', '--eval', PROGRAM, name)).toBe('4 0 2\n');
  await node(
    'node_modules/.bin/warpsmith',
    'generate',
    'slabhash',
    '--target',
    'wgsl',
    '--out',
    'made',
  );
  const table = `const map = await (await import('./made/index.mjs')).create(); console.log(await map.size());`;
  expect(await node('--input-type=module', '--eval', table)).toBe('0\n');
}

test('one structure’s tarballs run with no compiler and no install scripts', async () => {
  const tarballs = ['slabhash', 'maps', 'multisplit', 'runtime', 'codegen'].map(tarball);
  await expectUsable(
    await install('tarballs', '--ignore-scripts', '--omit=optional', ...tarballs),
    '@warpsmith/slabhash',
  );
});

test('the git URL installs every package, as last committed', { timeout: 900_000 }, async () => {
  const node = await install('git', `git+${pathToFileURL(root)}`);
  await expectUsable(node, '@warpsmith/slabhash', 'warpsmith/slabhash');
  const imports = publishedPackages().map((name) => `import '@warpsmith/${name}';`);
  await node('--input-type=module', '--eval', imports.join(''));
});

test.for(publishedPackages())(
  '%s passes publint and attw, and has its README and licence',
  async (name) => {
    const bytes = Uint8Array.from(readFileSync(tarball(name)));
    expect((await publint({ pack: { tarball: bytes.buffer } })).messages).toEqual([]);
    const contents = createPackageFromTarballData(bytes);
    const read = (file) => contents.readFile(`/node_modules/@warpsmith/${name}/${file}`);
    expect(read('README.md')).toContain(`# @warpsmith/${name}`);
    expect(read('LICENSE')).toBe(readFileSync(join(root, 'LICENSE'), 'utf8'));
    // As attw's esm-only profile: the packages are ES modules, for resolvers that know `exports`.
    const { types, problems } = (await checkPackage(contents)) as any;
    expect(types).toEqual({ kind: 'included' });
    const isOutside = (problem) =>
      ['node10', 'node16-cjs'].includes(problem.resolutionKind ?? problem.resolutionOption);
    expect(problems.filter((problem) => !isOutside(problem))).toEqual([]);
  },
);
