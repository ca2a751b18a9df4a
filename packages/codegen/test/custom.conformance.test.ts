import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SpecError, SubsetError, generateKernels } from '@warpsmith/codegen';
import {
  describeDevices,
  expectRejection,
  fastest,
  scramble,
  sequence,
} from '@warpsmith/conformance';
import { ArgumentError, CompileError } from '@warpsmith/runtime';
import { beforeAll, describe, expect, test } from 'vitest';
import { parseConstantFlags } from '../dist/cli/flags.js';
import { contentsOf, node, warpsmith } from './support/cli.js';
import { folderOf } from './support/compile.js';

const SOURCE = readFileSync(new URL('kernels/own.kernel.ts', import.meta.url), 'utf8');
const FLAGS = '--bin-count 5 --bias -0.5 --negates --bin-of=(k)=>k>>>7 --total i64';
const constants = { TOTAL: 'i64', BIN_COUNT: 5, BIAS: -0.5, NEGATES: true, BIN_OF: '(k)=>k>>>7' };

const importFrom = (folder) => import(pathToFileURL(join(folder, 'index.mjs')).href);

const project = folderOf({ 'own.kernel.ts': SOURCE });
let printed;
let own;
beforeAll(async () => {
  printed = warpsmith(project, `generate own.kernel.ts ${FLAGS} --out own`);
  expect(printed.stderr).toBe('');
  own = await importFrom(join(project, 'own'));
});

describeDevices((target, device) => {
  const load = () => own.load({ device: device() });

  test.for([0, 1, 129, 20_000])('a written array of %d keeps what it held', async (length) => {
    const { saxpy } = await load();
    const x = Float32Array.from({ length }, (_, i) => i % 100);
    const whole = Float32Array.from({ length: length + 2 }, (_, i) => i);
    await saxpy(length, 2, x, whole.subarray(1, length + 1));
    const expected = [0, ...x.map((item, i) => i + 1 - 2 * item - 0.5), length + 1];
    expect([...whole]).toEqual(expected);
  });

  test('launches take effect in call order, on host and device arrays', async () => {
    const { bump } = await load();
    const host = BigInt64Array.of(-1n, 2n ** 40n, -3n, 4n);
    using resident = await device().upload(host);
    for (const totals of [host, resident]) {
      void bump(9, { totals, from: 1, doubles: false }, 2);
      await bump(9, { totals, from: 0, doubles: true }, 3);
    }
    const expected = [-2n, 2n ** 41n + 2n, -4n, 4n];
    expect([[...host], [...(await resident.read())]]).toEqual([expected, expected]);
  });

  test('a buffer of words is a flat array, and bytes are written singly', async () => {
    const flags = Uint8Array.of(1, 2, 3);
    await (await load()).classify(3, [9, 9, 0, 0, 0, 9, 9, 9, 5], 5, flags);
    expect([...flags]).toEqual([1, 7, 3]);
  });

  test('a workgroup kernel shares memory, and calls the function that was given', async () => {
    const keys = sequence(7 * 300).map(scramble);
    const bins = new Uint32Array(5).fill(10);
    const expected = [...bins];
    for (const key of keys) expected[(key >>> 7) % 5]++;
    await (await load()).histogram(7, keys, 300, bins);
    expect([...bins]).toEqual(expected);
  });

  test.runIf(fastest(target))('a wrong argument is named, and nothing is written', async () => {
    const { saxpy, bump, classify } = await load();
    const y = new Float32Array(4);
    const totals = new BigInt64Array(1);
    const flags = new Uint8Array(1);
    for (const [launch, message] of [
      [() => saxpy(5, 1, [1, 2, 3, 4, 5], y), /y has length 4, but a launch over 5 items needs 5/],
      [() => saxpy(4, 1, [1], y), /x has length 1/],
      [() => saxpy(4, 1, y, y), /y must not overlap x/],
      [() => saxpy(1, 1, y, [0]), /writes y, so it must be a Float32Array/],
      [() => saxpy(1, 1, y, new Uint32Array(1)), /y must hold f32/],
      [() => saxpy(1, '1', [1], y), /a must be a number/],
      [() => saxpy(1.5, 1, [1], y), /count must be an integer/],
      [() => saxpy(1, [1], y), /takes \(count, a, x, y\): 4 arguments, not 3/],
      [() => bump(1, totals, 1), /window must be \{ totals, from, doubles \}/],
      [() => bump(1, { totals, from: -1, doubles: true }, 1), /window.from must be an integer/],
      [() => bump(1, { totals, from: 0, doubles: 1 }, 1), /window.doubles must be true or false/],
      [() => classify(1, [1, 2, 3, 4], 0, flags), /not a whole number of Words<3>/],
      [() => classify(2, [1, 2, 3], 0, flags), /cells has length 3, .* needs 6/],
      [() => own.load({ devise: 'cpu' }), /Did you mean "device"/],
    ]) {
      await expectRejection(launch, ArgumentError, message);
    }
    expect([...y, ...totals, ...flags].map(Number)).toEqual([0, 0, 0, 0, 0, 0]);
  });

  test.runIf(fastest(target))(
    'a buffer that is used only under a condition may be short',
    async () => {
      const flags = new Uint8Array(1);
      await (await load()).classify(2, [0, 0, 1, 0, 0, 0], 0, flags);
      expect([...flags]).toEqual([7]);
    },
  );
});

describe('generating a kernel file', () => {
  const generate = (files, options = {}) => {
    const folder = folderOf(files);
    const out = join(folder, 'out');
    const done = generateKernels(join(folder, Object.keys(files)[0]), { out, ...options });
    return done.then(
      () => out,
      (error) => {
        expect(existsSync(out)).toBe(false);
        throw error;
      },
    );
  };
  const kernel = (text) =>
    `import type { Buffer, ItemIndex, u32 } from '@warpsmith/codegen/kernel';\n${text}`;
  const FILL = 'export function fill(i: ItemIndex, out: Buffer<u32>): void { out[i] = 3; }';

  test('gives each target’s source, and says what to import', () => {
    expect(printed.stdout).toContain('Import { load } from own/index.mjs');
    expect(own.constants).toEqual(constants);
    const files = contentsOf(join(project, 'own'));
    expect(files['cuda/custom-own.cu']).toContain('constexpr u32 BIN_COUNT = 5u;');
    expect(files['cpu/custom-own.cpp']).toContain('from own.kernel.ts');
    expect(files['wgsl/custom-own/histogram.wgsl']).toContain('workgroupBarrier');
    expect(Object.values(files).filter((text) => text.includes(project))).toEqual([]);
  });

  test.for([
    ['UTF-16 and CRLF', Buffer.from(`\ufeff${SOURCE.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['a byte-order mark and CR', `\ufeff${SOURCE.replaceAll('\n', '\r')}`],
  ])('a file with %s gives the same bytes from a script', async ([, text]) => {
    const out = await generate({ 'own.kernel.ts': text }, { constants });
    expect(contentsOf(out)).toEqual(contentsOf(join(project, 'own')));
  });

  test('the launchers are typed, and so is the kernel file', () => {
    const use = `import { load } from '${join(project, 'own/index.mjs')}';
      const { saxpy, bump } = await load();
      await saxpy(1, 2, [1], new Float32Array(1));
      await bump(1, { totals: new BigInt64Array(1), from: 0, doubles: true }, 1);
      // @ts-expect-error
      await saxpy(1, 2, [1], [1]);
      // @ts-expect-error
      await bump(1, { totals: new Uint32Array(1), from: 0, doubles: true }, 1);`;
    const folder = folderOf({ 'use.mts': use, 'own.kernel.ts': SOURCE });
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022';
    const result = node(folder, [
      tsc,
      ...flags.split(' '),
      '--ignoreConfig',
      'use.mts',
      'own.kernel.ts',
    ]);
    expect(result).toMatchObject({ status: 0, stdout: '' });
  });

  test('a file’s name stays text, its imports are followed, and a missing target is named', async () => {
    const out = await generate(
      {
        '1 new\n#error "x".ts': `export { fill } from './parts/fill.js';`,
        'parts/fill.ts': kernel(FILL),
      },
      { targets: ['cpu'] },
    );
    const { load } = await importFrom(out);
    const filled = new Uint32Array(2);
    await (await load({ device: 'cpu' })).fill(2, filled);
    expect([...filled]).toEqual([3, 3]);
    const gpuOnly = await importFrom(
      await generate({ 'a.ts': kernel(FILL) }, { targets: ['wgsl'] }),
    );
    await expectRejection(() => gpuOnly.load({ device: 'cpu' }), CompileError, /--target cpu/);
  });

  test.for([
    [{ BIN_COUNT: undefined }, SpecError, /constants.BIN_COUNT: BIN_COUNT is missing/],
    [{ BIN_CONT: 4 }, SpecError, /no such constant. Did you mean constants.BIN_COUNT/],
    [{ BIN_COUNT: 1.5 }, SpecError, /must be an integer/],
    [{ BIN_COUNT: -1 }, SubsetError, /-1 does not fit u32/],
    [{ BIN_COUNT: 65537 }, SubsetError, /histogram has 262148 bytes of workgroup memory/],
    [{ BIAS: NaN }, SpecError, /must be a finite number/],
    [{ NEGATES: 1 }, SpecError, /must be true or false/],
    [{ TOTAL: 'f64' }, SpecError, /must be u32, i32, f32, u64 or i64/],
    [{ BIN_OF: '(k) => k); evil(' }, SubsetError, /binOf/],
  ])('refuses the constants %j', ([change, type, message]) => {
    const options = { constants: { ...constants, ...change } };
    return expectRejection(() => generate({ 'a.ts': SOURCE }, options), type, message);
  });

  test.for([
    ['const A: u32 = 1;', /has no kernel/],
    ['export function f(i: ItemIndex): void { throw i; }', /a.ts:2:\d+: this throw statement/],
    ['export function then(i: ItemIndex): void {}', /cannot be called then/],
    ['export function abi(i: ItemIndex): void {}', /cannot be called abi/],
    ['export function f(i: ItemIndex, aB: u32, a_b: u32): void {}', /spells aB and a_b alike/],
    [
      `interface R { 'a b': Buffer<u32> }\nexport function f(i: ItemIndex, r: R): void {}`,
      /cannot take the name/,
    ],
    ['declare const size: u32;', /UPPER_SNAKE_CASE/],
    ['declare const SIZE: number;', /needs a plain type/],
    ['declare const WORKGROUP_SIZE: u32;', /each target sets/],
  ])('refuses %j', ([text, message]) =>
    expectRejection(() => generate({ 'a.ts': kernel(text) }), SubsetError, message),
  );

  test('a buffer that is used only after a return may be short', async () => {
    const text = kernel(FILL.replace('{ out', '{ if (i > 0) return; out'));
    const { load } = await importFrom(await generate({ 'a.ts': text }, { targets: ['cpu'] }));
    const filled = new Uint32Array(1);
    await (await load({ device: 'cpu' })).fill(9, filled);
    expect([...filled]).toEqual([3]);
  });

  test('a source that nests too deeply is refused', () => {
    const text = kernel(`export const A: u32 = ${'('.repeat(20_000)}1${')'.repeat(20_000)};`);
    return expectRejection(() => generate({ 'a.ts': text }), SubsetError, /nests too deeply/);
  });

  test('a flag’s text stays as it was typed, and digits may end its name', () => {
    const declared = new Map([
      ['MODE', 'string'],
      ['BINS_2', 'u32'],
      ['WRAPS', 'boolean'],
    ]);
    const words = ['--mode', '007', '--bins-2', '007', '--no-wraps'];
    expect(parseConstantFlags(words, declared)).toEqual({ MODE: '007', BINS_2: 7, WRAPS: false });
  });

  test('LANES, which templates print, can only be a width', () => {
    const files = { 'a.ts': kernel(`declare const LANES: string;\n${FILL}`) };
    const options = { constants: { LANES: 'evil' } };
    return expectRejection(() => generate(files, options), SpecError, /LANES must be 1/);
  });

  test('the command names a wrong flag, and sees a changed source', () => {
    const wrong = warpsmith(project, `generate own.kernel.ts ${FLAGS} --bais 1 --out no`);
    expect(wrong).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^--bais: .*--bias\?\n$/),
    });
    const line = `generate own.kernel.ts ${FLAGS} --out ${join(project, 'own')} --check`;
    const edited = folderOf({ 'own.kernel.ts': SOURCE.replace('= 7', '= 8') });
    expect(warpsmith(edited, line).stderr).toMatch(/is stale:[^]*cpu\/custom-own.cpp/);
  });
});
