// Each test is a way in which a paper's printed pseudo-code loses, revives or duplicates a key.
import {
  Model,
  allocationFailureSuite,
  column,
  describeDevices,
  exhaustive,
  fastest,
  expectColumn,
  expectFound,
  expectRejection,
  scramble,
  sequence,
  tabulate,
} from '@warpsmith/conformance';
import { ArgumentError, CapacityError, CuckooHash } from '@warpsmith/cuckoo';
import { expect, onTestFinished, test } from 'vitest';
import { cuckooHash } from './subjects.js';

const randomKeys = (length, first = 1) =>
  column(
    'u32',
    tabulate(length, (i) => scramble(first + i)),
  );
const every = (keys, stride, first = 0) => keys.filter((_, i) => i % stride === first);

/** A table and its model, which take each write together. */
async function mirrored(options) {
  const table = await CuckooHash.create(options);
  onTestFinished(() => table.dispose());
  const model = new Model(table);
  return {
    table,
    async insert(keys, values = sequence(keys.length, 1), merge = 'last') {
      await table.insert(keys, values, { merge });
      model.upsert(keys, values, merge);
    },
    async erase(keys) {
      await table.erase(keys);
      model.erase(keys);
      expectFound(await table.find(keys), model.find(keys));
    },
    check: () => model.expectContents(table),
  };
}

/** Options under which a table has about this many slots for good. */
async function fixedAt(device, options, slots) {
  using probe = await CuckooHash.create({
    device,
    ...options,
    maxLoad: 0.8,
    capacity: slots * 0.8,
  });
  const stats = await probe.stats();
  return [{ device, ...options, bucketCount: stats.buckets, growBuckets: false }, stats.slots];
}

describeDevices(
  (_, device) => {
    test('Hive: claims that lose a race for a bucket free nobody’s slot', async () => {
      const map = await mirrored({
        device: device(),
        preset: 'hive',
        bucketCount: 2,
        growBuckets: false,
      });
      await map.insert(randomKeys(300));
      await map.check();
      const { size, slots, stashed } = await map.table.stats();
      expect(size - stashed).toBe(slots);
    });

    test.for(['hive', 'dycuckoo', 'compact', 'node'])(
      '%s: evictions lose no update, revive no erased key and leave no second copy',
      async (preset) => {
        const [options, slots] = await fixedAt(device(), { preset }, 1000);
        const map = await mirrored(options);
        const keys = randomKeys(Math.floor(slots * 0.95));
        await map.insert(keys);
        // Holes now lie before the keys that are in their later choices.
        await map.erase(every(keys, 3));
        await map.insert(every(keys, 3, 1), undefined, 'sum');
        // Updates, and new keys that evict the updated ones, in one batch.
        await map.insert(
          column('u32', [...every(keys, 3, 2), ...randomKeys((keys.length / 3) | 0, 5000)]),
        );
        await map.check();
        await map.erase(keys);
        await map.check();
      },
    );

    test.for(['hive', 'compact', 'node', 'twoLevel'])(
      '%s: repeats of a new key are stored once, even when its buckets are full',
      async (preset) => {
        const [options, slots] = await fixedAt(device(), { preset }, 500);
        const map = await mirrored(options);
        await map.insert(randomKeys(Math.floor(slots * 0.85)));
        const repeats = column(
          'u32',
          tabulate(900, (i) => scramble(9000 + (i % 30))),
        );
        await map.insert(repeats, undefined, 'sum');
        await map.check();
      },
    );

    test('Hive: find, update and erase all see the stash', async () => {
      const map = await mirrored({ device: device(), preset: 'hive', ...cuckooHash.colliding });
      const keys = randomKeys(200);
      await map.insert(keys);
      expect((await map.table.stats()).stashed).toBeGreaterThan(150);
      await map.insert(keys, undefined, 'sum');
      await map.erase(every(keys, 2));
      await map.check();
      await map.insert(keys, sequence(200, 7), 'first');
      await map.check();
    });

    test('Hive: victims come from every slot, so walks end in holes at load 0.97', async () => {
      const [options, slots] = await fixedAt(device(), {}, 4000);
      const map = await mirrored(options);
      await map.insert(randomKeys(Math.floor(slots * 0.97)));
      expect((await map.table.stats()).stashed).toBeLessThanOrEqual(2);
      await map.check();
    });

    test.for(['hive', 'dycuckoo'])(
      '%s: splits and merges follow whichever hash placed an entry, within the load bounds',
      async (preset) => {
        const map = await mirrored({ device: device(), preset, minLoad: 0.6, maxLoad: 0.9 });
        const batches = tabulate(10, (i) => randomKeys(20 * (i + 6), 1000 * i + 1));
        const sizes = new Set();
        const afterWrite = async () => {
          await map.check();
          const { load, buckets } = await map.table.stats();
          expect(load).toBeGreaterThanOrEqual(0.6);
          expect(load).toBeLessThanOrEqual(0.9);
          sizes.add(buckets);
        };
        for (const keys of batches) await map.insert(keys).then(afterWrite);
        for (const keys of batches.slice(2).reverse()) await map.erase(keys).then(afterWrite);
        expect(sizes.size).toBeGreaterThanOrEqual(6);
      },
    );

    test('compact: a table that is full keeps the victim that it was holding', async () => {
      // The stash cannot grow, so the walkers fill it and then the insert is refused.
      const options = { preset: 'compact', bucketCount: 8, growBuckets: false, maxBytes: 2800 };
      const map = await mirrored({ device: device(), ...options });
      const stored = randomKeys(60);
      await map.insert(stored);
      const keys = column('u32', [...stored, ...randomKeys(400, 100)]);
      await expectRejection(() => map.table.insert(keys, keys), CapacityError, /maxBytes/);
      await map.check();
    });

    test('compact: equal remainders of different choices are different keys', async () => {
      const map = await mirrored({
        device: device(),
        preset: 'compact',
        keyBits: 12,
        hashCount: 3,
      });
      const universe = sequence(2 ** 12);
      const stored = universe.filter((key) => scramble(key) % 17 < 8);
      await map.insert(stored);
      const expected = universe.map((key) => Number(scramble(key) % 17 < 8));
      expectColumn(await map.table.contains(universe), new Uint8Array(expected), 'contains');
      await map.check();
    });

    test('compact: 37-bit keys come back whole, and wider ones are refused or missed', async () => {
      const options = {
        device: device(),
        preset: 'compact',
        key: 'u64',
        value: 'none',
        keyBits: 37,
      };
      using set = await CuckooHash.create(options);
      const wide = (i) => (BigInt(scramble(i)) << 5n) | BigInt(i % 32);
      const keys = column('u64', [0, 2 ** 37 - 1, ...tabulate(5000, (i) => wide(i + 1))]);
      await set.insert(keys);
      for (const bit of [37n, 39n, 63n]) {
        const beyond = keys.map((key) => key | (1n << bit));
        expect(Math.max(...(await set.contains(beyond)))).toBe(0);
        await set.erase(beyond);
        await expectRejection(
          () => set.insert([5n, 1n << bit]),
          ArgumentError,
          /keyBits is 37, but 1 /,
        );
      }
      await new Model(set).upsert(keys).expectContents(set);
      const { bytes, slots } = await set.stats();
      expect(bytes / slots).toBeLessThan(4.3);
    });

    test('node: a node is added only for a victim, and erased slots are holes', async () => {
      const options = { preset: 'node', bucketCount: 2, growBuckets: false };
      const map = await mirrored({ device: device(), ...options });
      for (let round = 0; round < 4; round++) {
        const keys = randomKeys(150, 1000 * round + 1);
        await map.insert(keys);
        await map.erase(keys);
      }
      expect((await map.table.stats()).nodes).toBe(0);

      const keys = randomKeys(1500);
      await map.insert(keys);
      await map.check();
      const grown = await map.table.stats();
      expect(grown.stashed).toBe(0);
      expect(grown.nodes).toBeGreaterThanOrEqual(10);

      await map.erase(keys.slice(100));
      await map.table.rehash();
      await map.check();
      expect((await map.table.stats()).nodes).toBe(0);
    });

    test('node: a walker that finds the pool closed stashes its pair', async () => {
      const options = { preset: 'node', bucketCount: 1, growBuckets: false, maxBytes: 3000 };
      const map = await mirrored({ device: device(), ...options });
      await map.insert(randomKeys(160));
      await map.check();
      expect(await map.table.stats()).toMatchObject({
        nodes: 0,
        stashed: expect.toSatisfy((n) => n >= 32),
      });
    });

    test('twoLevel: keys that agree modulo 1,900,813 need no stash, so three probes find any', async () => {
      const map = await mirrored({ device: device(), preset: 'twoLevel' });
      await map.insert(
        column(
          'u32',
          tabulate(2000, (i) => 7 + 1_900_813 * i),
        ),
      );
      await map.check();
      expect(await map.table.stats()).toMatchObject({ stashed: 0, buckets: 5 });
    });

    test('twoLevel: a partition that overflows under every seed loses nothing', async () => {
      const map = await mirrored({ device: device(), preset: 'twoLevel', ...cuckooHash.colliding });
      await map.insert(randomKeys(700));
      await map.check();
      expect((await map.table.stats()).stashed).toBeGreaterThanOrEqual(700 - 576);
    });
  },
  (target) => target.thorough && (exhaustive || target.kind !== 'webgpu'),
);

describeDevices((_, device) => {
  test('Hive: a split may move all 32 entries of a bucket', async () => {
    // With this seed, the hashes of small keys start 11 and 01, so each lies in a new bucket.
    const options = { preset: 'hive', bucketSize: 32, bucketCount: 2, maxLoad: 0.99 };
    const map = await mirrored({
      device: device(),
      ...options,
      hash: 'identity',
      seed: 0xc0000000,
    });
    await map.insert(sequence(63, 1));
    expect(await map.table.stats()).toMatchObject({ buckets: 2, stashed: 0 });
    await map.insert(randomKeys(60));
    expect((await map.table.stats()).buckets).toBe(4);
    await map.check();
  });
}, fastest);

const sum = {
  write: (map, keys, values) => map.insert(keys, values, { merge: 'sum' }),
  record: (model, keys, values) => model.upsert(keys, values, 'sum'),
};

allocationFailureSuite(
  cuckooHash,
  [
    { name: 'an insert that rehashes', ...sum },
    { name: 'an insert that splits buckets', options: { preset: 'hive' }, ...sum },
    { name: 'an insert that widens the stash', options: { growBuckets: false }, ...sum },
    { name: 'an insert that adds nodes', options: { preset: 'node', growBuckets: false }, ...sum },
    { name: 'a static build', options: { preset: 'twoLevel' }, ...sum },
  ],
  fastest,
);

allocationFailureSuite(
  cuckooHash,
  [
    {
      name: 'an insert that draws tickets',
      options: { growBuckets: false, evictionBound: 1 },
      ...sum,
    },
  ],
  ({ thorough, harness }) => thorough && harness,
);
