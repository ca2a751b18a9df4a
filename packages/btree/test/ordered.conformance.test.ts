import {
  allocationFailureSuite,
  column,
  applySuite,
  applyVariantSuite,
  describeDevices,
  exhaustive,
  fastest,
  mapSuite,
  orderedSuite,
  orderedVariantSuite,
  scramble,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { BTree, Op } from '@warpsmith/btree';
import { expect, test } from 'vitest';
import { checkStructure } from './structure.js';
import { bTree, checkedBTree } from './subjects.js';

const usual = ({ onRequest }) => !onRequest;
const thorough = (target) => target.thorough;

// In CI, the emulated devices get the suite's core.
orderedSuite(checkedBTree, { options: {}, on: exhaustive ? thoroughAnd() : fastest });
if (!exhaustive)
  orderedVariantSuite(checkedBTree, {
    options: {},
    on: (target) =>
      !fastest(target) &&
      ['cpu-avx2', 'webgpu-default-limits', 'cuda-harness'].includes(target.name),
  });
// The ordered suite has a map's writes and reads too, so CI runs the rest once.
mapSuite(bTree, { options: {}, on: exhaustive ? usual : fastest });
applySuite(checkedBTree, { options: {}, on: exhaustive ? usual : fastest });
applyVariantSuite(checkedBTree, {
  options: {},
  maxBatch: 500,
  on: (target) => target.thorough && target.slow,
});

const wide = [{ key: 'i64', value: 'u64' }];
const fanouts = exhaustive ? [4, 5, 8, 19, 31, 32] : [4, 32];
for (const fanout of fanouts) {
  const variant = {
    options: { fanout, fill: fanout % 8 === 0 ? 1 : 0.5, schedule: 'cooperative' },
    types: fanout > 20 ? wide : undefined,
    maxBatch: 600,
    on: exhaustive ? usual : fastest,
  };
  orderedVariantSuite(checkedBTree, variant);
  applyVariantSuite(checkedBTree, variant);
}

orderedVariantSuite(checkedBTree, {
  options: { workgroupSize: 64 },
  maxBatch: 200,
  on: ({ slow, thorough, harness }) => slow && thorough && (exhaustive || harness),
});

const sum = {
  write: (map, keys, values) => map.insert(keys, values, { merge: 'sum' }),
  record: (model, keys, values) => model.upsert(keys, values, 'sum'),
};
const mixed = {
  distinctKeys: true,
  write: (map, keys, values) =>
    map.apply(new Uint8Array(keys.length).fill(Op.insert), keys, values),
  record: (model, keys, values) => model.upsert(keys, values),
};
allocationFailureSuite(
  checkedBTree,
  [
    { name: 'an insert that adds levels', options: { fanout: 4 }, ...sum },
    { name: 'a mixed batch', ...mixed },
    // Too little for all that the concurrent form reserves.
    { name: 'a mixed batch by phases', options: { maxBytes: 17_000 }, ...mixed },
  ],
  fastest,
);

describeDevices((target, device) => {
  const spreads = {
    even: (i) => BigInt(scramble(i) | 0),
    dense: (i) => BigInt(3 * i - 2000),
    'ever wider': (i) => BigInt(scramble(i) | 0) >> BigInt(i % 31),
  };
  const cases = ['i32', 'i64'].flatMap((key) => Object.keys(spreads).map((name) => [key, name]));
  test.for(target.slow ? cases.slice(-1) : cases)(
    'a batch that is large enough for shortcuts finds %s keys that are %s',
    async ([key, name]) => {
      const shift = key === 'i64' && name !== 'dense' ? 31n : 0n;
      const all = Array.from({ length: 9000 }, (_, i) => spreads[name](i) << shift);
      const stored = new Set(all.slice(2000, 6000));
      const typed = (items) => column(key, key === 'i32' ? items.map(Number) : items);
      using tree = await BTree.create({ device: device(), key, value: 'u64' });
      await tree.insert(typed([...stored]), new BigUint64Array(stored.size));
      const expected = all.map((item) => Number(stored.has(item)));
      expect([...(await tree.contains(typed(all)))]).toEqual(expected);
      expect([...(await tree.count(typed(all), typed(all)))]).toEqual(expected);
    },
  );
}, thorough);

describeDevices((_, device) => {
  test.for([0.5, 0.8, 1])('a bulk build fills its nodes to %d', async (fill) => {
    using tree = await BTree.create({ device: device(), fill });
    const keys = sequence(50_000).map(scramble);
    await tree.insert(keys, keys);
    const entries = Math.round(14 * fill);
    expect((await tree.stats()).nodes / (50_000 / (entries - 1))).toBeCloseTo(1, 1);
  });

  test('the structural check notices a key out of place', async () => {
    using tree = await BTree.create({ device: device() });
    await tree.insert(sequence(100), sequence(100));
    await tree.run(
      () =>
        ({ engine, pool }) =>
          engine.backend.writeWords(pool.nodes, 2 * 32, [99]),
    );
    await expect(tree.run(() => checkStructure)).rejects.toThrow(
      /Node 2 has a key outside its fences/,
    );
  });
}, fastest);
