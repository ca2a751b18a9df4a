import {
  allocationFailureSuite,
  churnSuite,
  describeDevices,
  exhaustive,
  fastest,
  mapSuite,
  orderedSuite,
  orderedVariantSuite,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { Lsm } from '@warpsmith/lsm';
import { expect, test } from 'vitest';

const maxBytes = 64 * 1024;

const lsm = {
  // Random scripts call `flush` where there is one.
  create: async (options) =>
    Object.assign(await Lsm.create(options), { flush: Lsm.prototype.cleanup }),
  exported: { from: '@warpsmith/lsm', name: 'Lsm' },
  colliding: {},
  fixed: { options: { maxBytes }, maxBytes, limitName: /maxBytes/ },
  itemsPerWorkgroup: 128,
  invalidOptions: [{ fanout: 5 }, { autoCleanup: 0 }, { maxBytes: 100 }, { fill: 1 }],
};

const usual = ({ onRequest }) => !onRequest;

// In CI, the emulated devices get the suite's core.
orderedSuite(lsm, { options: {}, on: exhaustive ? thoroughAnd() : fastest });
if (!exhaustive)
  orderedVariantSuite(lsm, {
    options: {},
    on: (target) =>
      !fastest(target) &&
      ['cpu-portable', 'webgpu-default-limits', 'cuda-harness'].includes(target.name),
  });
// The ordered suite has a map's writes and reads too, so CI runs the rest once.
mapSuite(lsm, { options: {}, on: exhaustive ? usual : fastest });
churnSuite(lsm, { options: {}, on: fastest });

orderedVariantSuite(lsm, {
  options: { autoCleanup: false, schedule: 'cooperative' },
  on: exhaustive ? (target) => target.thorough : fastest,
});
for (const fanout of exhaustive ? [4, 8, 32] : [4, 32]) {
  orderedVariantSuite(lsm, {
    options: { fanout, autoCleanup: fanout === 4 },
    types: fanout === 32 ? [{ key: 'i64', value: 'u64' }] : undefined,
    on: exhaustive ? usual : fastest,
  });
}

allocationFailureSuite(
  lsm,
  [
    {
      name: 'an insert that merges levels',
      write: (map, keys, values) => map.insert(keys, values, { merge: 'sum' }),
      record: (model, keys, values) => model.upsert(keys, values, 'sum'),
    },
  ],
  fastest,
);

describeDevices((_, device) => {
  test('equal batches fill the levels as a binary counter’s bits', async () => {
    using tree = await Lsm.create({ device: device() });
    for (let batches = 1; batches <= 20; batches++) {
      await tree.insert(sequence(64, 64 * batches), sequence(64));
      expect((await tree.stats()).levels).toBe(batches.toString(2).replaceAll('0', '').length);
    }
  });

  test('dead entries stay until a cleanup, by hand or automatic', async () => {
    for (const autoCleanup of [false, true]) {
      using tree = await Lsm.create({ device: device(), autoCleanup });
      await tree.insert(sequence(1000), sequence(1000));
      await tree.insert(sequence(100), sequence(100, 7));
      await tree.erase(sequence(10, 500));
      expect(await tree.stats()).toMatchObject({
        size: 990,
        stored: 1110,
        tombstones: 10,
        levels: 3,
      });
      await tree.erase(sequence(390, 510));
      expect((await tree.stats()).stored).toBe(autoCleanup ? 600 : 1500);
      await tree.cleanup();
      expect(await tree.stats()).toMatchObject({
        size: 600,
        stored: 600,
        tombstones: 0,
        levels: 1,
      });
    }
  });

  test('a later batch wins, and within a batch the later item', async () => {
    using tree = await Lsm.create({ device: device(), autoCleanup: false });
    await tree.insert([3, 7], [30, 70]);
    await tree.erase([3]);
    await tree.insert([5, 3, 7, 7], [50, 31, 70, 71]);
    await tree.erase([5]);
    const { keys, values } = await tree.range([3], [7]);
    expect([...keys, ...values]).toEqual([3, 7, 31, 71]);
  });
}, fastest);
