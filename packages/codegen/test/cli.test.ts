import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describeDevices } from '@warpsmith/conformance';
import { beforeAll, describe, expect, test } from 'vitest';
import { contentsOf, node, warpsmith } from './support/cli.js';
import { folderOf } from './support/compile.js';

const require = createRequire(import.meta.url);
const FLAGS =
  'slabhash --key u64 --value u32 --bucket-size 15 --bucket-count 4096 --target cuda,wgsl,cpu';

describe('generate', () => {
  const project = folderOf();
  const out = join(project, 'table');
  let first;
  beforeAll(() => {
    first = warpsmith(project, `generate ${FLAGS} --out table`);
  });

  function copyOfProject() {
    const copy = folderOf();
    cpSync(out, join(copy, 'table'), { recursive: true });
    return copy;
  }

  test('writes each target’s kernels, specialised, and says what to import', () => {
    expect(first).toEqual({
      status: 0,
      stdout: expect.stringContaining('table/index.mjs'),
      stderr: '',
    });
    const files = Object.entries(contentsOf(out));
    const find = (pattern) => files.find(([path]) => pattern.test(path))[1];
    expect(find(/^cuda\/slabhash.*\.cu$/)).toContain('constexpr u32 SLOTS = 15u;');
    expect(find(/^cpu\/slabhash.*\.cpp$/)).toContain('constexpr u32 SLOTS = 15u;');
    expect(find(/^wgsl\/.*\/find\.wgsl$/)).toContain('key: array<u32, 2>');
    expect(find(/^wgsl\/.*\/find\.subgroup\.wgsl$/)).toContain('subgroupBallot');
    expect(files.filter(([, text]) => text.includes(process.cwd()))).toEqual([]);
  });

  test('a spec file gives the same bytes, from another folder and in another locale', () => {
    const spec = `\ufeff{ // Windows wrote this\r\n"bucketCount": 4096, "bucketSize": 8, "key": "u64",
      "targets": ["cpu", "wgsl", "cuda"], "structure": "slabhash", }`;
    const elsewhere = folderOf({ 'spec.json': Buffer.from(spec, 'utf16le') });
    const line = 'generate spec.json --bucket-size=15 --out deep/er';
    expect(warpsmith(elsewhere, line, { LC_ALL: 'tr_TR.UTF-8' }).status).toBe(0);
    expect(contentsOf(join(elsewhere, 'deep/er'))).toEqual(contentsOf(out));
  });

  describeDevices(
    (_, device) => {
      test('the module works at once', async () => {
        const { create, kernels } = await import(pathToFileURL(join(out, 'index.mjs')).href);
        // Generating on demand would hide a catalog that the package does not accept.
        const loaded = [];
        for (const [key, load] of Object.entries(kernels)) {
          kernels[key] = () => (loaded.push(key), load());
        }
        using map = await create({ device: device() });
        await map.insert([1n, 2n ** 64n - 1n, 1n], [10, 20, 30]);
        expect(await map.find([1n, 2n, 2n ** 64n - 1n])).toEqual({
          values: Uint32Array.of(30, 0, 20),
          found: Uint8Array.of(1, 0, 1),
        });
        expect(await map.stats()).toMatchObject({ buckets: 4096, bucketSize: 15 });
        expect(loaded).toContainEqual(expect.stringContaining('slabhash-table'));
        await expect(create({ key: 'u32' })).rejects.toThrow(/key is fixed/);
      });
    },
    ({ thorough }) => thorough,
  );

  test('tsc knows the module’s types', () => {
    const lines = [
      `import { create } from './table/index.mjs';`,
      `const map = await create({ device: 'cpu', seed: 1 });`,
      `export const values: Uint32Array = (await map.find(new BigUint64Array(1))).values;`,
      `await map.find(new Uint32Array(1));`,
      `await create({ bucketSize: 7 });`,
    ];
    writeFileSync(join(project, 'main.mts'), lines.join('\n'));
    const compilerOptions = {
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      module: 'nodenext',
      target: 'esnext',
      types: [],
    };
    writeFileSync(
      join(project, 'tsconfig.json'),
      JSON.stringify({ compilerOptions, files: ['main.mts'] }),
    );
    const { stdout } = node(project, [require.resolve('typescript/bin/tsc')]);
    expect(stdout.match(/^\S+?\(\d+/gm), stdout).toEqual(['main.mts(4', 'main.mts(5']);
  });

  test('--check passes a fresh folder', () => {
    const result = warpsmith(project, `generate ${FLAGS} --out table --check`);
    expect(result).toEqual({ status: 0, stdout: 'table is up to date.\n', stderr: '' });
  });

  test('--check names edited, missing and left-over files, and changes nothing', () => {
    const copy = copyOfProject();
    appendFileSync(join(copy, 'table/index.mjs'), '// mine\n');
    rmSync(join(copy, 'table/index.d.mts'));
    cpSync(join(out, 'index.mjs'), join(copy, 'table/old.mjs'));
    appendFileSync(join(copy, 'table/generated-files.txt'), 'old.mjs\n');
    const before = contentsOf(copy);
    const { status, stderr } = warpsmith(copy, `generate ${FLAGS} --out table --check`);
    expect(status).toBe(1);
    expect(stderr.match(/(?<=^ {2}).*/gm)).toEqual([
      'generated-files.txt',
      'index.d.mts',
      'index.mjs',
      'old.mjs',
    ]);
    expect(contentsOf(copy)).toEqual(before);
  });

  test('another spec replaces the files of the first, and keeps the user’s', () => {
    const copy = copyOfProject();
    writeFileSync(join(copy, 'table/cuda/notes.txt'), 'mine');
    expect(warpsmith(copy, 'generate slabhash --value none -t cpu -o table').status).toBe(0);
    const { 'cuda/notes.txt': notes, ...files } = contentsOf(join(copy, 'table'));
    expect(notes).toBe('mine');
    expect(Object.keys(files).sort()).toEqual(files['generated-files.txt'].trim().split('\n'));
    expect(Object.keys(files).filter((path) => /cuda|wgsl|u32/.test(path))).toEqual([]);
    expect(existsSync(join(copy, 'table/wgsl'))).toBe(false);
  });

  test.for([
    [
      'slabhash --bucket-size 99 --bucket-cuont 4 --out o',
      /^--bucket-size: .* from 1 to 32.*\n--bucket-cuont: .*Did you mean "bucketCount"/,
    ],
    ['spec.json --out o', /^spec\.json:2:3: key must be .*Did you mean "u64"/],
    ['slabhash --out --check', /--out.*Give a folder/],
    ['--key u64 slabhash --out o', /before its parameters/],
  ])('%s is refused, and writes nothing', ([line, message]) => {
    const folder = folderOf({ 'spec.json': '{ "structure": "slabhash",\n  "key": "U64" }' });
    const result = warpsmith(folder, `generate ${line}`);
    expect(result).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(folder)).toEqual(['spec.json']);
  });
});

test('list shows structures, parameters, ranges and defaults', () => {
  const { status, stdout } = warpsmith('.', 'list');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^slabhash \(@warpsmith\/slabhash\)[^]*^slabmultimap /m);
  expect(stdout).toMatch(/--bucket-size \* +an integer from 1 to 32/);
  expect(stdout).toMatch(/--key \* +one of u32, i32, u64, i64 \(default u32\)/);
});

test('doctor shows what works, and the fix for what does not', () => {
  const { status, stdout } = warpsmith('.', 'doctor', { CXX: 'no-such-compiler' });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^cuda +\w[^]*^webgpu +\w[^]*^cpu +ok /m);
  expect(stdout).toMatch(/^compiler +missing .*no-such-compiler.*\n +.*install/im);
  expect(stdout).toMatch(/'auto' takes \w+/);
});

test('schema.json is current: if not, run `npx warpsmith schema > packages/codegen/schema.json`', () => {
  const shipped = readFileSync(require.resolve('@warpsmith/codegen/schema.json'), 'utf8');
  expect(JSON.parse(shipped)).toEqual(JSON.parse(warpsmith('.', 'schema').stdout));
});
