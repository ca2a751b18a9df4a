import {
  allocationFailureSuite,
  churnSuite,
  describeDevices,
  exhaustive,
  expectRejection,
  fastest,
  mapSuite,
  mapVariantSuite,
  Model,
  scramble,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { ArgumentError, FlatHash, PerfectHash } from '@warpsmith/flathash';
import { describe, expect, test } from 'vitest';
import { flatHash, perfectHash } from './subjects.js';

const sum = {
  write: (map, keys, values) => map.insert(keys, values, { merge: 'sum' }),
  record: (model, keys, values) => model.upsert(keys, values, 'sum'),
};

describe.for([flatHash, perfectHash])('$exported.name', (subject) => {
  // In CI, the emulated devices get the suite's core.
  const runsAll = exhaustive ? thoroughAnd() : fastest;
  mapSuite(subject, { options: {}, on: runsAll });
  mapVariantSuite(subject, {
    options: { maxLoad: subject === flatHash ? 0.97 : 0.8, seed: 2 ** 32 - 1 },
    on: thoroughAnd(subject === flatHash ? 'cpu-avx2' : 'cpu-portable'),
  });
  churnSuite(subject, { options: {}, on: fastest });
  allocationFailureSuite(subject, [{ name: 'an insert that adds buckets', ...sum }], runsAll);
});

mapVariantSuite(flatHash, {
  options: { layout: 'split', hash: 'xxhash' },
  types: [{ key: 'i64', value: 'f32' }],
  maxBatch: exhaustive ? undefined : 900,
  on: exhaustive ? thoroughAnd() : fastest,
});

const distinct = (length, first = 0) => sequence(length, first).map(scramble);

describeDevices((target, device) => {
  test('keys that come and go at load 0.97 are never stored twice, and the table does not grow', async () => {
    const size = target.slow ? 2000 : 50_000;
    using map = await FlatHash.create({ device: device(), maxLoad: 0.97, capacity: size });
    const model = new Model(map).upsert(distinct(size), sequence(size));
    await map.insert(distinct(size), sequence(size));
    const { buckets, load } = await map.stats();
    expect(load).toBeGreaterThan(0.93);
    const step = size / 100;
    const tombstones = [];
    for (let first = 0; first < 12 * step; first += step) {
      await map.erase(distinct(step, first));
      model.erase(distinct(step, first));
      // Every stored key comes again, past the holes that the erased ones left.
      const keys = distinct(size, first + step);
      await map.insert(keys, keys, { merge: 'sum' });
      model.upsert(keys, keys, 'sum');
      tombstones.push((await map.stats()).tombstones);
    }
    await model.expectContents(map);
    expect((await map.stats()).buckets).toBe(buckets);
    expect(Math.max(...tombstones)).toBeGreaterThan(0);
    expect(Math.max(...tombstones)).toBeLessThan(size * 0.04);
    await map.flush();
    expect((await map.stats()).tombstones).toBe(0);
  });

  test.for(target.slow ? ['u32'] : ['u32', 'f32', 'i64'])(
    'increment counts in %s',
    async (value) => {
      using counts = await FlatHash.create({ device: device(), value });
      await counts.increment([0, 7, 0]);
      await counts.increment([0, 9]);
      expect([...(await counts.find([0, 7, 9, 1])).values].map(Number)).toEqual([3, 1, 1, 0]);
    },
  );

  test('one narrow key is erased from a table of wide values', async () => {
    using map = await FlatHash.create({ device: device(), value: 'u64' });
    await map.insert([1, 2], [10, 20]);
    await map.erase([1]);
    expect([...(await map.contains([1])), await map.size()]).toEqual([0, 1]);
  });

  test.runIf(fastest(target))('a set cannot count', async () => {
    using set = await FlatHash.create({ device: device(), value: 'none' });
    await expectRejection(() => set.increment([1]), ArgumentError, /a set has no values/);
  });

  test('a perfect table takes small batches up to load 0.7 by relocation, without growing', async () => {
    const size = target.slow ? 2000 : 100_000;
    using map = await PerfectHash.create({ device: device(), capacity: size });
    const { buckets } = await map.stats();
    for (let first = 0; first < size; first += size / 10) {
      await map.insert(distinct(size / 10, first), sequence(size / 10, first));
    }
    await new Model(map).upsert(distinct(size), sequence(size)).expectContents(map);
    expect(await map.stats()).toMatchObject({ buckets, load: expect.closeTo(0.7, 1) });
  });
}, thoroughAnd());
