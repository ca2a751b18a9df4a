import { describeDevices } from '@warpsmith/conformance';
import * as ws from '@warpsmith/multisplit';
import { backendOf } from '@warpsmith/runtime/structure';
import { expect, test, vi } from 'vitest';
import { TYPES, expectBits, indices, keysOf, patterns, permuted, stableOrder } from './model.js';
import * as model from './primitives-model.js';

const RANGES = {
  u32: [
    [10, [3, 10]],
    [7, [0, 2 ** 32]],
    [20_001, [5, 4e9]],
    [3, [9, 10]],
  ],
  i32: [
    [255, [-(2 ** 31), 2 ** 31]],
    [4096, [-1000, 77_777]],
  ],
  f32: [
    [10, [0, 1]],
    [3, [-1, 2]],
    [20_001, [-3e38, 3.3e38]],
    [7, [-1e-42, 1e-39]],
    [5, [-9, -0]],
  ],
  u64: [
    [1000, [0, 2n ** 64n]],
    [20_001, [2n ** 63n - 5n, 2n ** 63n + 2n ** 33n]],
  ],
  i64: [
    [33, [-(2n ** 63n), 2n ** 63n - 1n]],
    [6, [-2, 2]],
  ],
};

/** Each function, checked against its model on one device. */
const checksOn = (device) => ({
  async fold(values, op = 'sum', inclusive = false) {
    const folds = model.prefixes(values, op);
    const expected = inclusive ? folds.slice(1) : folds.slice(0, -1);
    expectBits(await ws.scan(values, { device, op, inclusive }), expected, `scan by ${op}`);
    expect(await ws.reduce(values, { device, op }), `reduce by ${op}`).toBe(folds.at(-1));
  },
  async runs(keys, values, op = 'sum') {
    const expected = model.reducedRuns(keys, values, op);
    const got = await ws.reduceByKey(keys, values, { device, op });
    expectBits(got.keys, expected.keys, 'keys of runs');
    expectBits(got.values, expected.values, `${op} of runs`);
    expectBits(await ws.unique(keys, { device }), expected.keys, 'unique');
  },
  async compact(values, flags) {
    const kept = [...flags.keys()].filter((i) => flags[i] !== 0);
    expectBits(await ws.compact(values, flags, { device }), permuted(values, kept), 'compact');
  },
  async gather(values, from) {
    expectBits(await ws.gather(values, from, { device }), permuted(values, from), 'gather');
  },
  async histogram(keys, bins, range) {
    const counts = await ws.histogram(keys, { device, bins, range });
    expectBits(counts, model.evenCounts(keys, bins, range), `${bins} bins of ${range}`);
  },
  async merge(keys, cut, valueType, descending = false) {
    const sign = descending ? -1 : 1;
    const [a, b] = [keys.slice(0, cut), keys.slice(cut)].map((part) => model.sorted(part, sign));
    const all = valueType && model.valuesOf(valueType, keys.length);
    const values = all && [all.slice(0, cut), all.slice(cut)];
    const got = await ws.merge(a, b, { device, values, descending });
    const order = stableOrder(model.joined(a, b), sign);
    expectBits(got.keys, permuted(model.joined(a, b), order), 'merged keys');
    if (all) expectBits(got.values, permuted(all, order), 'merged values');
  },
  async segments(keys, offsets, values, descending = false) {
    const order = model.segmentOrder(keys, offsets, descending ? -1 : 1);
    const got = await ws.segmentedSort(keys, offsets, { device, values, descending });
    expectBits(got.keys, permuted(keys, order), 'keys of segments');
    if (values) expectBits(got.values, permuted(values, order), 'values of segments');
  },
});

// These run at every lane width too.
describeDevices(
  (target, device) => {
    const aroundShares = target.slow ? [] : [32_768, 32_769];
    const lengths = target.onRequest ? [1025] : [0, 1, 1023, 1024, 1025, ...aroundShares];

    test.for(lengths)('%i items', async (length) => {
      const check = checksOn(device());
      const values = model.valuesOf('u32', length);
      await check.fold(values);
      await check.runs(model.runsOf('u32', length, 9), values);
      await check.compact(
        values,
        Uint8Array.from(values, (value) => value % 3),
      );
      await check.histogram(values, 100, [0, 4e9]);
      if (target.onRequest) return;
      await check.gather(
        values,
        values.map((value) => value % length),
      );
      await check.merge(keysOf('u32', length), length >> 1, 'u32');
      if (length === 1025) await check.segments(values, [0, 1, 1, 1000, length]);
    });
  },
  (target) => !target.harness?.spuriousCasRate,
);

describeDevices(
  (target, device) => {
    const length = target.slow ? 1300 : target.thorough ? 34_000 : 2100;

    test.for(TYPES)('%s: scan, reduce, unique and reduceByKey', async (type) => {
      const check = checksOn(device());
      for (const op of model.OPS) {
        await check.fold(model.valuesOf(type, length), op, op === 'max');
        await check.runs(
          model.runsOf(type, length, op === 'sum' ? 700 : 5),
          model.valuesOf(type, length),
          op,
        );
        await check.fold(model.valuesOf(type, 0), op);
      }
    });

    test.for(TYPES)('%s: histograms are exact at every edge', async (type) => {
      const keys = keysOf(type, length);
      for (const [bins, range] of RANGES[type]) {
        const edges = model.keysAtEdges(type, bins, range);
        await checksOn(device()).histogram(model.joined(edges, keys.subarray(0, 500)), bins, range);
      }
      const splitters = keysOf(type, 20, 3).sort();
      const counts = await ws.histogram(keys, { device: device(), splitters });
      expectBits(counts, model.splitterCounts(keys, splitters), 'counts');
    });

    test.for(TYPES)('%s: compact, gather and merge', async (type) => {
      const check = checksOn(device());
      const keys = keysOf(type, length);
      await check.compact(
        keys,
        keysOf('u32', length, 2).map((word) => word & 0x10100),
      );
      await check.gather(
        keys,
        keysOf('u32', 999).map((word) => word % length),
      );
      await check.merge(keys, 700, type, true);
      await check.merge(keys, length - 3);
    });

    test('segments that are empty, short and long', async () => {
      const check = checksOn(device());
      const short = Array.from({ length: 300 }, (_, i) => i + (i >> 1));
      const offsets = [0, ...short, 450, 450, 1100, 1100];
      await check.segments(keysOf('f32', 1100), offsets, keysOf('u64', 1100), true);
      await check.segments(keysOf(target.slow ? 'i32' : 'i64', 1100), offsets);
      if (!target.slow) await check.segments(keysOf('u64', 1100), offsets, indices(1100));
      await check.segments(keysOf('u32', 99), [0, 99], indices(99));
      await check.segments(keysOf('u32', 0), [0]);
      await check.segments(keysOf('u32', 0), [0, 0, 0], indices(0));
    });

    test('all-equal, sorted and skewed keys', async () => {
      const check = checksOn(device());
      for (const keys of Object.values(patterns(length))) {
        await check.runs(keys, indices(length));
        await check.compact(
          keys,
          keys.map((key) => key >>> 31),
        );
        await check.histogram(keys, 5, [0, 2 ** 32]);
        await check.histogram(keys, 20_000, [0, 2 ** 32]);
        await check.merge(keys, 1024, 'u32');
      }
    });

    test('floats: zeros, infinities and NaN', async () => {
      const floats = Float32Array.of(0, -0, 0, Infinity, -Infinity, NaN, NaN, 1);
      const options = { device: device(), inclusive: true };
      for (const op of ['min', 'max']) {
        const expected = [...model.prefixes(floats, op).slice(1)];
        expect([...(await ws.scan(floats, { ...options, op }))]).toEqual(expected);
      }
      expect([...(await ws.unique(floats, { device: device() }))]).toEqual([
        0,
        Infinity,
        -Infinity,
        NaN,
        1,
      ]);
      const counts = await ws.histogram(floats, { device: device(), bins: 2, range: [1e-30, 2] });
      expect(counts[0] + counts[1]).toBe(1);
    });

    test('a count on the device, and results into out, read nothing back', async () => {
      const keys = [1, 1, 3, 3, 3, 0];
      const run = (shape, call, count = 4) => withoutReadBack(device(), count, shape, call);
      const head = (array, size = 4) => [...array.subarray(0, size)];

      expect(head(await run(6, (o) => ws.scan(keys, o)))).toEqual([0, 1, 2, 5]);
      expect(await run(1, (o) => ws.reduce(keys, o))).toEqual(Uint32Array.of(8));
      const unique = await run({ keys: 6, count: 1 }, (o) => ws.unique(keys, o));
      expect(head(unique.keys, unique.count[0])).toEqual([1, 3]);
      const kept = await run({ values: 6, count: 1 }, (o) =>
        ws.compact(keys, [0, 1, 1, 1, 1, 1], o),
      );
      expect(head(kept.values, kept.count[0])).toEqual([1, 3, 3]);
      const sums = await run({ keys: 6, values: 6, count: 1 }, (o) =>
        ws.reduceByKey(keys, keys, o),
      );
      expect(head(sums.keys, sums.count[0])).toEqual([1, 3]);
      expect(head(sums.values, sums.count[0])).toEqual([2, 6]);
      const binned = (splitters) =>
        run({ counts: 3, invalid: 1 }, (o) => ws.histogram(keys, { ...o, splitters }));
      expect(head((await binned([1, 2])).counts)).toEqual([0, 2, 2]);
      const merged = await run({ keys: 7 }, (o) => ws.merge(keys, [2], o));
      expect(head(merged.keys, 5)).toEqual([1, 1, 2, 3, 3]);
      const segments = await run({ keys: 6 }, (o) =>
        ws.segmentedSort(keys, [0, 3, 4], { ...o, descending: true }),
      );
      expect(head(segments.keys)).toEqual([3, 1, 1, 3]);

      const gathered = await run({ values: 5, invalid: 1 }, (o) =>
        ws.gather(keys, [4, 6, 2 ** 32 - 1, 0, 9], o),
      );
      expect([head(gathered.values), gathered.invalid[0]]).toEqual([[3, 0, 0, 1], 2]);
      expect((await binned([2, 1])).invalid[0]).toBe(1);
      const badOffsets = await run({ keys: 6, values: 6, invalid: 1 }, (o) =>
        ws.segmentedSort(keys, [1, 2 ** 32 - 1, 2], { ...o, values: keys }),
      );
      expect(badOffsets.invalid[0]).toBe(3);
      const falling = (o) => ws.merge(indices(1500).reverse(), indices(900).reverse(), o);
      expect((await run({ keys: 2400, invalid: 1 }, falling, 1400)).invalid[0]).toBe(1399 + 899);
    });

    test('bad data is refused', async () => {
      const options = { device: device() };
      const keys = Uint32Array.of(7, 7, 7);
      await expect(ws.gather([1, 2], [0, 2], options)).rejects.toThrow(
        /indices must be below .*\(2\)/,
      );
      await expect(ws.gather([], [0], options)).rejects.toThrow(ws.ArgumentError);
      await expect(ws.merge([2, 1], [3], { ...options, out: { keys } })).rejects.toThrow(
        'a must be in ascending',
      );
      await expect(ws.merge([3], [1, 2], { ...options, descending: true })).rejects.toThrow(
        'b must be in descending',
      );
      await expect(
        ws.histogram([1], { ...options, splitters: [2, 1], out: { counts: keys } }),
      ).rejects.toThrow('ascend');
      for (const offsets of [[], [0], [1, 3], [0, 2], [0, 4], [0, 2, 1, 3]]) {
        await expect(
          ws.segmentedSort([3, 2, 1], offsets, { ...options, out: { keys } }),
        ).rejects.toThrow('offsets must');
      }
      expect([...keys]).toEqual([7, 7, 7]);
    });
  },
  (target) => target.thorough || !target.slow,
);

/**
 * Gives `call` a count and outputs of the shape's lengths on the device, and returns their contents.
 * On WebGPU the call is recorded and then submitted. Elsewhere the device only claims to record.
 */
async function withoutReadBack(device, items, shape, call) {
  using count = await device.upload(Uint32Array.of(items));
  const lengths = Object.entries(typeof shape === 'number' ? { only: shape } : shape);
  const arrays = {};
  for (const [name, length] of lengths) arrays[name] = await device.array('u32', length);
  const out = arrays.only ?? arrays;
  if (device.gpuDevice) {
    using recording = await ws.record(device, (inner) => call({ device: inner, count, out }));
    const encoder = device.gpuDevice.createCommandEncoder();
    recording.encode(encoder);
    device.gpuDevice.queue.submit([encoder.finish()]);
    await device.gpuDevice.queue.onSubmittedWorkDone();
  } else {
    const backend = backendOf(device);
    const reads = vi.spyOn(backend, 'readWords');
    backend.records = true;
    await call({ device, count, out }).finally(() => (backend.records = false));
    // The CPU's sort plans its passes from counters, which there are already in host memory.
    if (device.kind !== 'cpu') expect(reads).not.toHaveBeenCalled();
    reads.mockRestore();
  }
  const contents = {};
  for (const [name] of lengths) contents[name] = await arrays[name].read();
  return contents.only ?? contents;
}

describeDevices(
  (target, device) => {
    // The other kernels over items are launched in the same way, and those over shares are bounded.
    test.runIf(target.defaultLimits)('a launch past 65,535 workgroups', async () => {
      const length = 65_536 * 128 + 1;
      const from = new Uint32Array(length);
      for (let i = 0; i < length; i += 3) from[i] = 1;
      const got = await ws.gather([5, 6], from, { device: device() });
      expect(got.findIndex((value, i) => value !== 5 + from[i])).toBe(-1);
    });

    test.skipIf(target.defaultLimits)('shares of several tiles', async () => {
      const keys = indices(1024 * 1024 + 1).map((i) => Number(i % 3 === 0));
      const sums = await ws.scan(keys, { device: device() });
      expect(sums.findIndex((sum, i) => sum !== Math.ceil(i / 3))).toBe(-1);
      const runs = await ws.reduceByKey(sums, keys, { device: device() });
      expectBits(runs.keys, indices(Math.ceil((keys.length - 1) / 3) + 1), 'keys');
      expect(runs.values.subarray(0, -1).findIndex((sum) => sum !== 1)).toBe(-1);
      expectBits(await ws.unique(sums, { device: device() }), runs.keys, 'unique');
    });
  },
  (target) => target.defaultLimits || (target.kind !== 'webgpu' && target.thorough),
);

describeDevices(
  (_, device) => {
    test('2^24 bins', async () => {
      for (const [type, range] of [
        ['u64', [1, 2n ** 64n]],
        ['f32', [-0.1, 0.7]],
      ]) {
        await checksOn(device()).histogram(model.keysAtEdges(type, 2 ** 24, range), 2 ** 24, range);
      }
    });

    const word = new Uint32Array(1);
    test.for([
      ['op must be one of', (on) => ws.scan([1], { ...on, op: 'mean' })],
      ['inclusive must', (on) => ws.scan([1], { ...on, inclusive: 1 })],
      ['out must have length 1', (on) => ws.reduce([1], { ...on, out: indices(2) })],
      ['same length', (on) => ws.compact([1], [1, 0], on)],
      ['flags must hold', (on) => ws.compact([1], Float32Array.of(1), on)],
      ['has no count', (on) => ws.unique([1], { ...on, out: { keys: word } })],
      ['has no values', (on) => ws.reduceByKey([1], [1], { ...on, out: { keys: word } })],
      ['same length', (on) => ws.reduceByKey([1], [], on)],
      ['b must hold u32', (on) => ws.merge([1], Int32Array.of(1), on)],
      ['values must be [', (on) => ws.merge([1], [2], { ...on, values: [[1]] })],
      ['b and values[1]', (on) => ws.merge([1], [2], { ...on, values: [[1], []] })],
      ['Give bins and range', (on) => ws.histogram([1], { ...on, bins: 2 })],
      ['Give bins and range', (on) => ws.histogram([1], { ...on, bins: 2, splitters: [1] })],
      ['bins must be', (on) => ws.histogram([1], { ...on, bins: 2 ** 24 + 1, range: [0, 1] })],
      ['from 0 to 4294967296', (on) => ws.histogram([1], { ...on, bins: 2, range: [-1, 1] })],
      ['range must be two', (on) => ws.histogram([1], { ...on, bins: 2, range: [0, 1.5] })],
      ['range must be two', (on) => ws.histogram([1], { ...on, bins: 2, range: [1, 1] })],
      ['finite', (on) => ws.histogram([1], { ...on, type: 'f32', bins: 2, range: [0, 1e39] })],
    ])('a bad argument: %s', async ([message, call]) => {
      const error = await call({ device: device() }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(ws.ArgumentError);
      expect(error.message).toContain(message);
    });
  },
  (target) => target.kind === 'cpu' && target.thorough,
);
