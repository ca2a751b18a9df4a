import { describeDevices } from '@warpsmith/conformance';
import { ArgumentError, multisplit } from '@warpsmith/multisplit';
import { expect, test } from 'vitest';
import {
  TYPES,
  compare,
  expectBits,
  indices,
  keysOf,
  offsetsOf,
  patterns,
  permuted,
  random,
  stableOrder,
} from './model.js';

const METHODS = ['direct', 'warp', 'block'];
/** Around a warp, a slice and a tile. */
const EDGES = [0, 1, 31, 32, 33, 255, 256, 257, 1023, 1024, 1025, 2049];

async function expectSplit(keys, ids, buckets, options) {
  const values = 'values' in options ? options.values : indices(keys.length);
  const got = await multisplit(keys, { values, ...options });
  const order = stableOrder(ids);
  const what = `${keys.length} ${keys.constructor.name} in ${buckets} by ${options.method}`;
  expectBits(got.keys, permuted(keys, order), `keys of ${what}`);
  if (values) expectBits(got.values, permuted(values, order), `values of ${what}`);
  else expect(got.values).toBeUndefined();
  expectBits(got.offsets, offsetsOf(ids, buckets), `offsets of ${what}`);
}

function byRandomIds(device, length, buckets, options = {}, type = 'u32') {
  const next = random(length + buckets);
  const bucketIds = Uint32Array.from({ length }, () => next() % buckets);
  return expectSplit(keysOf(type, length), bucketIds, buckets, {
    device,
    buckets,
    bucketIds,
    ...options,
  });
}

/** The device at default limits runs the same shaders as `webgpu-subgroups`, at a compile each. */
const distinctKernels = (target) => !target.onRequest && !target.defaultLimits;

// These run at every lane width too.
describeDevices(
  (target, device) => {
    test.for(METHODS)('%s: sizes around each edge', async (method) => {
      for (const length of EDGES) await byRandomIds(device(), length, 201, { method });
    });

    test('Orochi#146: 0 to 256 by k mod 3', async () => {
      const keys = indices(257);
      const got = await multisplit(keys, {
        device: device(),
        buckets: 3,
        bucketIds: keys.map((k) => k % 3),
      });
      expect([...got.offsets]).toEqual([0, 86, 172, 257]);
      expect([...got.keys.subarray(84, 88)]).toEqual([252, 255, 1, 4]);
    });

    test('all-equal, sorted and skewed keys', async () => {
      for (const [i, keys] of Object.values(patterns(2500)).entries()) {
        const options = { device: device(), bits: [24, 32], method: METHODS[i % 3] };
        await expectSplit(
          keys,
          keys.map((key) => key >>> 24),
          256,
          options,
        );
      }
    });
  },
  (target) => !target.harness?.spuriousCasRate && !target.defaultLimits,
);

describeDevices((target, device) => {
  test.for([1, 2, 3, 8, 9, 32, 33, 256, 257, 70_000])('%i buckets', async (buckets) => {
    for (const method of METHODS) await byRandomIds(device(), 2100, buckets, { method });
    await byRandomIds(device(), 0, buckets);
  });

  test('keys alone, and wide keys and values', async () => {
    await byRandomIds(device(), 1500, 100, { values: undefined });
    await byRandomIds(device(), 1500, 100, { values: keysOf('i64', 1500, 2) }, 'f32');
    const narrow = target.kind !== 'webgpu' ? [2, 5, 20] : [];
    for (const buckets of [...narrow, 300]) {
      await byRandomIds(device(), 1500, buckets, { values: keysOf('f32', 1500, 2) }, 'u64');
    }
  });

  test.for(TYPES)('splitters of %s', async (type) => {
    const keys = keysOf(type, 1300);
    for (const count of [100, 300]) {
      const splitters = keys.slice(0, count).sort();
      const ids = Uint32Array.from(
        keys,
        (key) => splitters.filter((s) => s === key || compare(s, key) <= 0).length,
      );
      await expectSplit(keys, ids, count + 1, { device: device(), splitters });
    }
  });

  test('the paper’s example', async () => {
    const got = await multisplit([59, 46, 31, 6, 25, 82, 3, 17], {
      device: device(),
      splitters: [21, 49],
    });
    expect([...got.keys]).toEqual([6, 3, 17, 46, 31, 25, 59, 82]);
    expect([...got.offsets]).toEqual([0, 3, 6, 8]);
  });

  test('bits are taken as stored, also across the words of a key', async () => {
    const keys = keysOf('i64', 1500);
    for (const [first, end] of [
      [56, 64],
      [27, 38],
    ]) {
      const ids = Uint32Array.from(keys, (key) =>
        Number(BigInt.asUintN(end - first, key >> BigInt(first))),
      );
      await expectSplit(keys, ids, 2 ** (end - first), { device: device(), bits: [first, end] });
    }
  });

  test('a count and arrays on the device, with the rest left alone', async () => {
    const [keys, count] = [keysOf('u32', 3000), 1030];
    using input = await device().upload(keys);
    using counter = await device().upload(Uint32Array.of(count));
    using output = await device().upload(new Uint32Array(3000).fill(7));
    const got = await multisplit(input, { bits: [0, 9], count: counter, out: { keys: output } });
    const ids = keys.slice(0, count).map((key) => key % 512);
    const expected = new Uint32Array(3000).fill(7);
    expected.set(permuted(keys, stableOrder(ids)));
    expect(got.keys).toBe(output);
    expectBits(await output.read(), expected, 'keys');
    expectBits(got.offsets, offsetsOf(ids, 512), 'offsets');
  });

  test('an id out of range is an error, and nothing is written', async () => {
    using output = await device().upload(Uint32Array.of(7, 7, 7));
    for (const [buckets, bad] of [
      [200, 200],
      [200, 0xffffffff],
      [300, 300],
    ]) {
      const call = multisplit([1, 2, 3], {
        device: device(),
        buckets,
        bucketIds: [0, bad, 1],
        out: { keys: output },
      });
      await expect(call).rejects.toThrow(ArgumentError);
      await expect(call).rejects.toThrow(`bucketIds must be below buckets (${buckets})`);
    }
    expect([...(await output.read())]).toEqual([7, 7, 7]);
    await expect(multisplit([1], { device: device(), splitters: [1, 3, 2] })).rejects.toThrow(
      /must ascend/,
    );
  });
}, distinctKernels);

describeDevices(
  (_, device) => {
    test('bucketOf is compiled into the kernel, for any number of passes', async () => {
      const keys = keysOf('i32', 1500);
      const bucketOf = (key) => {
        if (key < 0) return 0;
        return 1 + Math.min(key % 1000, 400);
      };
      const ids = Uint32Array.from(keys, bucketOf);
      await expectSplit(keys, ids, 402, { device: device(), buckets: 402, bucketOf });
      const tooFew = multisplit(keys, { device: device(), buckets: 401, bucketOf });
      await expect(tooFew).rejects.toThrow(/bucketOf must be below buckets/);
    });
  },
  (target) => target.thorough,
);

describeDevices(
  (_, device) => {
    test('more items than 65,535 workgroups have invocations, and as many buckets', async () => {
      const length = 65_535 * 128 + 1;
      const { keys, offsets } = await multisplit(indices(length), {
        device: device(),
        bits: [0, 1],
      });
      const evens = Math.ceil(length / 2);
      expect([...offsets]).toEqual([0, evens, length]);
      expect(keys.every((key, i) => key === (i < evens ? 2 * i : 2 * (i - evens) + 1))).toBe(true);

      const many = await multisplit([5, 6], {
        device: device(),
        buckets: length,
        bucketIds: [length - 1, 0],
      });
      expect([...many.keys, ...many.offsets.subarray(-3)]).toEqual([6, 5, 1, 1, 2]);
    });
  },
  (target) => target.defaultLimits,
);
