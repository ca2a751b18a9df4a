import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, test } from 'vitest';
import { matchesLock } from '../scripts/dependencies.js';
import { root } from '../scripts/paths.js';
import { scratchFolder } from './docs/page.js';

const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

test('the umbrella package has a subpath for each published package', () => {
  const published = readdirSync(join(root, 'packages')).filter(
    (name) => !readJson(`packages/${name}/package.json`).private,
  );
  const program = `
    for (const name of process.argv.slice(1)) {
      console.log((await import('warpsmith/' + name)) === (await import('@warpsmith/' + name)));
    }`;
  const args = ['--input-type=module', '--eval', program, ...published];
  expect(execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' })).toBe(
    'true\n'.repeat(published.length),
  );
});

test('packages are installed again only when one is missing or differs from the lock', () => {
  const folder = scratchFolder();
  function write(path, json) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), JSON.stringify(json));
  }
  const packages = {
    '': {},
    'node_modules/a': { version: '2.0.0' },
    'node_modules/b': { version: '1.0.0', optional: true },
  };
  write('package-lock.json', { packages });
  expect(matchesLock(folder)).toBe(false);
  write('node_modules/a/package.json', { version: '1.0.0' });
  expect(matchesLock(folder)).toBe(false);
  write('node_modules/a/package.json', { version: '2.0.0' });
  expect(matchesLock(folder)).toBe(true);
});

describe('module boundaries', () => {
  const eslint = new ESLint({ cwd: root });
  test.for([
    ['slabhash/src', 'runtime', true],
    ['slabhash/src', 'codegen', false],
    ['slabhash/test', 'codegen', true],
    ['codegen/src', 'runtime', true],
    ['codegen/src', 'slabhash', false],
    ['runtime/src', 'codegen', false],
  ])('%s may import %s: %s', async ([folder, name, allowed]) => {
    const filePath = join(root, 'packages', folder, 'index.ts');
    const [{ messages }] = await eslint.lintText(`import '@warpsmith/${name}';`, { filePath });
    expect(messages.map(({ ruleId }) => ruleId)).toEqual(
      allowed ? [] : ['@nx/enforce-module-boundaries'],
    );
  });
});
