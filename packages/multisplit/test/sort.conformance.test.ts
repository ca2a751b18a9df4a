import { describeDevices } from '@warpsmith/conformance';
import { argsort, sort } from '@warpsmith/multisplit';
import { backendOf } from '@warpsmith/runtime/structure';
import { expect, test, vi } from 'vitest';
import { TYPES, expectBits, indices, keysOf, patterns, permuted, stableOrder } from './model.js';

async function expectSorted(keys, options, ranks = keys) {
  const order = stableOrder(ranks, options.descending ? -1 : 1);
  const values = 'values' in options ? options.values : indices(keys.length);
  const got = await sort(keys, { values, ...options });
  expectBits(got.keys, permuted(keys, order), `${keys.length} keys`);
  if (values) expectBits(got.values, permuted(values, order), `${keys.length} values`);
}

/** The device at default limits runs the same shaders as `webgpu-subgroups`, at a compile each. */
const distinctKernels = (target) => !target.onRequest && !target.defaultLimits;

// These run at every lane width too.
describeDevices(
  (_, device) => {
    test('VkRadixSort#7: 256 down to 0', async () => {
      const { keys } = await sort(indices(257).reverse(), { device: device() });
      expectBits(keys, indices(257), 'keys');
    });

    test('sizes around a tile', async () => {
      for (const length of [0, 1, 1023, 1024, 1025])
        await expectSorted(keysOf('u32', length), { device: device() });
    });
  },
  (target) => !target.harness?.spuriousCasRate,
);

describeDevices((target, device) => {
  const length = target.slow ? 1300 : 70_000;

  test.for(TYPES)('%s: pairs in both directions, keys alone, and argsort', async (type) => {
    const keys = keysOf(type, length);
    await expectSorted(keys, { device: device(), values: keysOf('u64', length, 2) });
    await expectSorted(keys, { device: device(), descending: true });
    await expectSorted(keys, { device: device(), values: undefined });
    expectBits(await argsort(keys, { device: device() }), stableOrder(keys), 'argsort');
  });

  test('all-equal, sorted and skewed keys', async () => {
    for (const keys of Object.values(patterns(length)))
      await expectSorted(keys, { device: device() });
  });

  test('WebGPU-Radix-Sort#1: negative floats, zeros and NaN', async () => {
    const keys = [NaN, 1.5, 0, -2, -0, Infinity, -1];
    const rising = [-2, -1, -0, 0, 1.5, Infinity, NaN];
    const options = { device: device(), type: 'f32' };
    expect([...(await sort(keys, options)).keys]).toEqual(rising);
    expect([...(await sort(keys, { ...options, descending: true })).keys]).toEqual(
      rising.toReversed(),
    );
  });

  test('a bit range ignores the other bits, and keeps the sign’s meaning', async () => {
    const keys = keysOf('i64', length);
    for (const [first, end] of [
      [0, 1],
      [29, 46],
      [55, 64],
    ]) {
      const field = end === 64 ? BigInt.asIntN : BigInt.asUintN;
      const ranks = keys.map((key) => field(end - first, key >> BigInt(first)));
      await expectSorted(
        keys,
        { device: device(), bits: [first, end], descending: first === 29 },
        ranks,
      );
    }
  });

  test('WebGPU-Radix-Sort#4: a count on the device', async () => {
    using keys = await device().upload(Uint32Array.of(3, 1, 2, 0));
    using count = await device().upload(Uint32Array.of(3));
    using sorted = await device().array('u32', 4);
    await sort(keys, { count, out: { keys: sorted } });
    expect([...(await sorted.read())]).toEqual([1, 2, 3, 0]);
    expect([...(await keys.read())]).toEqual([3, 1, 2, 0]);
  });
}, distinctKernels);

describeDevices(
  (target, device) => {
    test('extra memory is one copy of the input, and counters', async () => {
      const length = target.slow ? 20_000 : 1_000_000;
      using keys = await device().upload(keysOf('u32', length));
      using values = await device().upload(keysOf('u64', length));
      using keysOut = await device().array('u32', length);
      using valuesOut = await device().array('u64', length);
      const allocate = vi.spyOn(backendOf(device()), 'allocate');
      await sort(keys, { values, out: { keys: keysOut, values: valuesOut } });
      const total = allocate.mock.calls.reduce((sum, [bytes]) => sum + bytes, 0);
      allocate.mockRestore();
      expect(total).toBeGreaterThan(0);
      expect(total).toBeLessThanOrEqual(length * 12 * 1.1);
    });
  },
  (target) => target.thorough,
);
