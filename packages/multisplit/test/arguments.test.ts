import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SubsetError, generate } from '@warpsmith/codegen';
import { ArgumentError, argsort, multisplit, sort } from '@warpsmith/multisplit';
import { expect, onTestFinished, test } from 'vitest';

const device = 'cpu';
const keys = Uint32Array.of(3, 1, 2);
const split = (options, input = keys) => multisplit(input, { device, ...options });

test.for([
  [() => multisplit(keys), /exactly one of .* not none/],
  [() => split({ bits: [0, 1], splitters: [1] }), /not splitters and bits/],
  [() => split({ bucketIds: [0, 0, 0] }), /buckets must be an integer/],
  [() => split({ buckets: 2, bucketIds: [0] }), /same length/],
  [() => split({ buckets: 2 ** 24 + 1, bucketIds: [0, 0, 0] }), /from 1 to 16777216/],
  [() => split({ buckets: 3, bits: [0, 1] }), /buckets is 3, but bits gives 2/],
  [() => split({ bits: [0, 32] }), /bucket count of bits/],
  [() => split({ bits: [4, 4] }), /bits\[1\]/],
  [() => split({ splitters: Int32Array.of(1) }), /splitters must hold u32/],
  [() => split({ buckets: 2, bucketOf: 5 }), /bucketOf must be a function/],
  [() => split({ bits: [0, 1], method: 'blok' }), /Did you mean "block"/],
  [() => sort(keys, { device, values: [1] }), /same length/],
  [() => sort(keys, { device, bits: [0, 33] }), /bits\[1\]/],
  [() => sort(keys, { device, descending: 1 }), /descending must be true or false/],
  [() => sort(keys, { device, decending: true }), /Did you mean "descending"/],
  [() => sort(keys, { device, out: { keys } }), /must not overlap/],
  [() => sort(keys, { device, out: { values: new Uint32Array(3) } }), /needs values/],
  [() => sort(keys, { device, type: 'i32' }), /keys must hold i32/],
  [() => sort(keys, { device, count: [] }), /count must hold a word/],
  [() => sort([1, -1], { device }), /keys\[1\] is -1/],
  [() => sort(Uint8Array.of(1), { device }), /element type of keys/],
  [() => sort(Float64Array.of(1), { device }), /Float64Array/],
  [() => argsort(keys, { device, out: new Uint32Array(2) }), /must have length 3/],
])('%s is refused', async ([call, message]) => {
  await expect(call()).rejects.toThrow(ArgumentError);
  await expect(call()).rejects.toThrow(message);
});

test.for([
  ['(key) => key % limit', /`limit` is not defined/],
  ['(key) => Math.random()', /`Math` is not defined/],
  ['async (key) => 0', /plain function/],
  ['(key, index) => index', /plain function/],
  ['(key) => 0); (other', /one function/],
  ['(key) => "0 */ asm"', /not a run-time value/],
  ['42', /must be a function/],
  ['(key) => {', /correct the TypeScript syntax/],
])('bucketOf %s is refused with a fix', async ([bucketOf, message]) => {
  const call = split({ buckets: 2, bucketOf });
  await expect(call).rejects.toThrow(SubsetError);
  await expect(call).rejects.toThrow(message);
});

test('a float result that is negative or NaN is out of range', async () => {
  const options = { device: 'webgpu', type: 'f32', buckets: 2, bucketOf: (x) => x * 0.5 };
  expect([...(await multisplit([3.9, -0, 1], options)).keys]).toEqual([-0, 1, Math.fround(3.9)]);
  for (const bad of [-0.5, NaN, 4, 1e30]) {
    await expect(multisplit([bad], options)).rejects.toThrow(/bucketOf must be below/);
  }
});

test('a function can be generated ahead of time, without its comments', async () => {
  const out = mkdtempSync(join(tmpdir(), 'warpsmith-split-'));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const bucketOf = '(key) => { // secret \\\n return key >> 32; }';
  const { files } = await generate(
    { structure: 'multisplit', key: 'i64', buckets: 2, bucketOf },
    { out },
  );
  const code = files
    .filter((file) => /\.(cu|cpp|wgsl)$/.test(file))
    .map((file) => readFileSync(join(out, file), 'utf8'));
  expect(code.filter((text) => text.includes('bucketOf(')).length).toBeGreaterThanOrEqual(3);
  expect(code.filter((text) => text.includes('secret'))).toEqual([]);

  const { spec, kernels } = await import(pathToFileURL(join(out, 'index.mjs')).href);
  const options = {
    device: 'webgpu',
    type: spec.key,
    buckets: spec.buckets,
    bucketOf: spec.bucketOf,
    kernels,
  };
  expect([...(await multisplit([2 ** 32, 5], options)).keys]).toEqual([5n, 2n ** 32n]);
  await expect(multisplit([-1], options)).rejects.toThrow(/bucketOf must be below/);
});
