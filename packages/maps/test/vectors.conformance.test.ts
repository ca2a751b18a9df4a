import {
  describeDevices,
  exhaustive,
  expectRejection,
  fastest,
  scramble,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { CuckooHash } from '@warpsmith/cuckoo';
import { FlatHash } from '@warpsmith/flathash';
import { ArgumentError } from '@warpsmith/runtime';
import { Op, SlabHash } from '@warpsmith/slabhash';
import { expect, test } from 'vitest';

const EDGES = {
  i32: [0, -1, 2 ** 31 - 1, -(2 ** 31), 7],
  u32: [0, 2 ** 32 - 1, 2 ** 31, 1, 7],
  u64: [
    0n,
    2n ** 64n - 1n,
    2n ** 32n,
    1n,
    2n ** 63n,
    ...[...sequence(12)].map((i) => BigInt(i + 2) << 40n),
  ],
  i64: [0n, -1n, 2n ** 32n - 1n, -(2n ** 63n), 2n ** 40n],
  f32: [0, -1.5, 2, 1024, 0.25],
};
const WRAP = {
  i32: (x) => x | 0,
  u32: (x) => x >>> 0,
  i64: (x) => BigInt.asIntN(64, x),
  f32: (x) => x,
};

const rowsOf = (type, width, count, salt) =>
  Array.from({ length: count }, (_, i) =>
    Array.from(
      { length: width },
      (_, j) => EDGES[type][scramble(salt + i * width + j) % EDGES[type].length],
    ),
  );

async function contentsOf(table) {
  const { keys, values } = await table.entries();
  const row = (array, width, i) => [...array.subarray(i * width, (i + 1) * width)];
  const entries = Array.from({ length: await table.size() }, (_, i) => [
    row(keys, table.keyLength, i).join(),
    row(values, table.valueLength, i),
  ]);
  return new Map(entries);
}

// The first two run on every kind of device.
const SPECS = [
  [SlabHash, { key: 'i32', keyLength: 3, value: 'f32', valueLength: 3, workgroupSize: 64 }],
  [FlatHash, { key: 'u64', keyLength: 2, value: 'i32', valueLength: 2, workgroupSize: 256 }],
  [SlabHash, { key: 'u32', keyLength: 4, value: 'i64', valueLength: 9 }],
];

describeDevices((target, device) => {
  const specs = SPECS.slice(0, exhaustive || fastest(target) ? undefined : 2);
  test.for(specs.map(([Table, spec]) => [Table.name, spec, Table]))(
    '%s %j matches a Map',
    async ([, spec, Table]) => {
      using table = await Table.create({ ...spec, device: device() });
      const model = new Map();
      const merges = {
        last: (_, b) => b,
        sum: (a, b) => WRAP[spec.value](a + b),
        min: (a, b) => (b < a ? b : a),
        first: (a) => a,
        max: (a, b) => (b > a ? b : a),
      };
      for (const [round, [merge, combine]] of Object.entries(merges).entries()) {
        const keys = rowsOf(spec.key, spec.keyLength, 300, round * 1e4);
        const values = rowsOf(spec.value, spec.valueLength, 300, round * 1e5 + 1);
        await table.insert(keys.flat(), values.flat(), { merge });
        keys.forEach((key, i) => {
          const stored = model.get(key.join());
          model.set(
            key.join(),
            values[i].map((x, j) => (stored ? combine(stored[j], x) : x)),
          );
        });
        await table.erase(keys.slice(0, 40).flat());
        for (const key of keys.slice(0, 40)) model.delete(key.join());
        expect(await contentsOf(table), merge).toEqual(model);
        const { values: got, found } = await table.find(keys.flat());
        const zero = values[0].map((x) => x - x);
        expect([...got]).toEqual(keys.flatMap((key) => model.get(key.join()) ?? zero));
        expect([...found]).toEqual(keys.map((key) => Number(model.has(key.join()))));
      }
    },
  );

  test('a mixed batch never tears a vector', async () => {
    using table = await SlabHash.create({ ...SPECS[0][1], device: device() });
    const items = [...sequence(600)];
    const ops = items.map((i) => (i % 2 ? Op.find : Op.insert));
    const keys = items.flatMap((i) => [1, 2, i % 3]);
    const { values } = await table.apply(
      ops,
      keys,
      items.flatMap((i) => [i, i, i]),
    );
    for (const seen of [values, (await table.entries()).values]) {
      expect(seen.filter((x, i) => x !== seen[i - (i % 3)]).length).toBe(0);
    }
    expect(await table.size()).toBe(3);
  });

  const tables = exhaustive || fastest(target) ? [SlabHash, FlatHash, CuckooHash] : [SlabHash];
  test.for(tables.map((Table) => [Table.name, Table]))(
    '%s takes a hash that varies only in its low bits',
    async ([, Table]) => {
      using table = await Table.create({
        hash: (key) => Math.imul(key[0], 3) % 65521,
        device: device(),
      });
      await table.insert(sequence(2000), sequence(2000).map(scramble));
      const { values } = await table.find([5, 1999, 65521 + 5]);
      expect([...values]).toEqual([scramble(5), scramble(1999), 0]);
      if (Table !== SlabHash) return;
      expect((await table.stats()).longestChain).toBeLessThan(4);
      await table.insert(
        sequence(200).map((i) => i * 65521),
        sequence(200),
      );
      const { longestChain, bucketSize } = await table.stats();
      expect(longestChain * bucketSize).toBeGreaterThanOrEqual(200);
    },
  );

  test.runIf(fastest(target))('wrong lengths and hashes are named', async () => {
    using table = await SlabHash.create({ ...SPECS[0][1], device: device() });
    using flat = await FlatHash.create({ ...SPECS[1][1], device: device() });
    for (const [call, message] of [
      [() => table.find([1, 2]), /keys has 2 numbers, which is not a whole number of rows of 3/],
      [() => table.insert([1, 2, 3], [1, 2, 3, 4, 5, 6]), /same length, but have 1 and 2/],
      [() => table.find([1, 2, 3], { out: { values: new Float32Array(1) } }), /must have length 3/],
      [() => flat.increment([1, 2]), /valueLength must be 1/],
      [() => SlabHash.create({ keyLength: 5 }), /keyLength must be an integer from 1 to 4/],
      [() => SlabHash.create({ hash: 'murmer3' }), /Did you mean "murmur3"/],
    ]) {
      await expectRejection(call, ArgumentError, message);
    }
  });
}, thoroughAnd());
