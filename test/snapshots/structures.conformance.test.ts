import { readdirSync } from 'node:fs';
import {
  describeDevices,
  exhaustive,
  scramble,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { DenseIds } from '@warpsmith/cuckoo';
import { SlabHash } from '@warpsmith/slabhash';
import { Graph } from '@warpsmith/graph';
import { describe, expect, test } from 'vitest';
import { cases } from './cases.js';

// These files never change: they are what the first release with snapshots wrote.
const fixtures = new URL('v1/', import.meta.url);
const named = (pattern) => cases.filter(({ name }) => pattern.test(name));

test('every class has a version 1 fixture', () => {
  expect(readdirSync(fixtures).sort()).toEqual(cases.map(({ name }) => `${name}.wsnap`).sort());
});

describeDevices((target, device) => {
  // Loading is the same calls on every device, so in CI an emulated one gets the classes that differ.
  const isFull = exhaustive || !target.slow;
  test.for(isFull ? cases : named(/SlabHash|Bloom|Sorted|Dense|Graph|Voxel/))(
    '$name: version 1 opens, and what this saves opens on the CPU',
    async ({ Class, name, check }) => {
      using old = await Class.load(new URL(`${name}.wsnap`, fixtures), { device: device() });
      await check(old);
      using moved = await Class.load(await old.save(), { device: 'cpu' });
      await check(moved);
    },
  );

  test.for(named(/MultiMap|BucketList/))(
    '$name keeps the order of each key’s values',
    async ({ Class }) => {
      const keys = sequence(600).map((i) => scramble(i) % 9);
      const values = sequence(600).map(scramble);
      const options = { device: device() };
      using saved = await (Class.build?.(keys, values, options) ?? Class.create(options));
      await saved.insert?.(keys, values);
      using loaded = await Class.load(await saved.save(), options);
      const expected = [...sequence(9)].flatMap((key) => [
        ...values.filter((_, i) => keys[i] === key),
      ]);
      expect([...(await loaded.findAll(sequence(9))).values]).toEqual(expected);
    },
  );

  test.for([true, false])('a graph keeps loops and repeats, directed: %s', async (directed) => {
    const [sources, targets, weights] = [1, 2, 3].map((stream) =>
      sequence(400).map((i) => scramble(3 * i + stream) % 13),
    );
    const listed = ([tails, heads, costs]) =>
      Array.from(tails, (tail: number, i) => {
        const ends = [tail, heads[i]];
        return [...(directed ? ends : ends.sort()), costs[i]].join();
      }).sort();
    using graph = await Graph.fromEdges(sources, targets, { weights, directed, device: device() });
    const words = new Uint32Array((await graph.save()).slice(-4 - 3 * 1600, -4).buffer);
    const saved = [0, 400, 800].map((at) => words.subarray(at, at + 400));
    expect(listed(saved as any)).toEqual(listed([sources, targets, weights]));
  });
}, thoroughAnd());

describe('on the CPU', () => {
  const device = 'cpu';

  test.for(cases)('a new $name comes back', async ({ Class, make, check }) => {
    using saved = await make(device);
    using loaded = await Class.load(await saved.save(), { device });
    await check(loaded);
  });

  test.for(named(/^(Slab|Cuckoo|Flat|Perfect)Hash$|BTree|Lsm/))(
    '$name: empty, erased, signed, wide and sets',
    async ({ Class }) => {
      const again = async (table) => Class.load(await table.save(), { device });
      using set = await Class.create({ device, key: 'i64', value: 'none' });
      using empty = await again(set);
      expect([await empty.size(), empty.key, empty.value]).toEqual([0, 'i64', 'none']);
      await set.insert([-(2n ** 63n), 5n, -1n]);
      await set.erase([5n]);
      using loaded = await again(set);
      expect([...(await loaded.entries()).keys.sort()]).toEqual([-(2n ** 63n), -1n]);
    },
  );

  test('dense ids keep their numbers', async () => {
    const keys = sequence(5000).map((i) => scramble(i % 1500));
    using saved = await DenseIds.build(keys, { device });
    using loaded = await DenseIds.load(await saved.save(), { device });
    expect(await loaded.find(keys)).toEqual(await saved.find(keys));
  });

  test('save takes its turn among calls that were not awaited', async () => {
    using map = await SlabHash.create({ device, key: 'i32', keyLength: 3 });
    const [, bytes] = await Promise.all([map.insert([1, -2, 3], [4]), map.save(), map.clear()]);
    using loaded = await SlabHash.load(bytes, { device });
    expect([...(await loaded.find([1, -2, 3])).values]).toEqual([4]);
  });
});
