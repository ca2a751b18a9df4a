import { describeDevices } from '@warpsmith/conformance';
import { SlabHash } from '@warpsmith/slabhash';
import { expect, test } from 'vitest';

const range = (length, item = (i) => i) => Uint32Array.from({ length }, (_, i) => item(i));

describeDevices(
  (target, device) => {
    const slots = target.kind === 'cpu' ? 7 : 15;

    test('a slab is one cache line on the CPU and 128 bytes on a GPU', async () => {
      using map = await SlabHash.create({ device: device() });
      using set = await SlabHash.create({ device: device(), value: 'none' });
      const slabBytes = target.kind === 'cpu' ? 64 : 128;
      expect(await map.stats()).toMatchObject({ slabBytes, bucketSize: slots, size: 0, slabs: 0 });
      expect(await set.stats()).toMatchObject({ slabBytes, bucketSize: 2 * slots });
    });

    test('flush packs a chain and frees its slabs for reuse', async () => {
      using map = await SlabHash.create({ device: device(), bucketCount: 1, growBuckets: false });
      const keys = range(10 * slots);
      await map.insert(keys, keys);
      const full = await map.stats();
      expect(full).toMatchObject({ buckets: 1, longestChain: 10, slabs: 9, tombstones: 0 });

      const kept = keys.filter((key) => key % 5 === 0);
      await map.erase(keys.filter((key) => key % 5 !== 0));
      expect(await map.stats()).toMatchObject({ longestChain: 10, tombstones: 8 * slots });
      await map.flush();
      expect(await map.stats()).toMatchObject({ longestChain: 2, slabs: 1, tombstones: 0 });
      expect((await map.find(kept)).values).toEqual(kept);

      const fresh = range(8 * slots, (i) => 1000 + i);
      await map.insert(fresh, fresh);
      expect(await map.stats()).toMatchObject({ size: 10 * slots, slabs: 9, bytes: full.bytes });
    });

    test('memory follows the distinct keys, not the batch', async () => {
      using map = await SlabHash.create({ device: device() });
      const keys = range(100_000, (i) => i % 100);
      await map.insert(keys, keys);
      const { size, buckets } = await map.stats();
      expect(size).toBe(100);
      expect(buckets * slots).toBeLessThan(1000);
    });

    test('writing the same keys again adds no buckets, and no reserve stays behind', async () => {
      using map = await SlabHash.create({ device: device() });
      const keys = range(target.slow ? 40_000 : 400_000);
      await map.insert(keys, keys);
      const first = await map.stats();
      await map.insert(keys, keys);
      expect(await map.stats()).toEqual(first);
      expect(first.bytes / keys.length).toBeLessThanOrEqual(18);
    });

    test('an error names the option to change', async () => {
      const blamed = { option: 'maxBytes' };
      await expect(SlabHash.create({ device: device(), maxBytes: 8 })).rejects.toMatchObject(
        blamed,
      );
      using map = await SlabHash.create({ device: device(), maxBytes: 20_000 });
      await expect(map.insert(range(9000), range(9000))).rejects.toMatchObject(blamed);
    });

    test('a capacity hint makes room once, and clear returns to it', async () => {
      using map = await SlabHash.create({ device: device(), capacity: 5000 });
      const { buckets } = await map.stats();
      await map.insert(range(5000), range(5000));
      expect((await map.stats()).buckets).toBe(buckets);
      await map.insert(range(20_000), range(20_000));
      expect((await map.stats()).buckets).toBeGreaterThan(buckets);
      await map.clear();
      expect(await map.stats()).toMatchObject({ buckets, size: 0 });
    });
  },
  (target) => target.thorough,
);
