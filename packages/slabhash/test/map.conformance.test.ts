import {
  churnSuite,
  describeDevices,
  exhaustive,
  mapSuite,
  mapVariantSuite,
  thoroughAnd,
} from '@warpsmith/conformance';
import { expect, test } from 'vitest';
import { generatedVariants, slabHash, standardVariants } from './subjects.js';

// In CI, the CPU's other instruction sets and WebGPU without subgroups get the suite's core.
const runsAll = thoroughAnd('webgpu-default-limits');
mapSuite(slabHash, { options: {}, on: runsAll });
if (!exhaustive) {
  mapVariantSuite(slabHash, {
    options: {},
    on: (target) => !target.onRequest && !runsAll(target),
  });
}

for (const variant of [...standardVariants, ...generatedVariants])
  mapVariantSuite(slabHash, variant);

churnSuite(slabHash, {
  options: {},
  on: ({ slow, thorough }) => (exhaustive ? !slow || thorough : thorough && !slow),
});

describeDevices((_, device) => {
  test('cuCollections#30: the load stays within maxLoad as the table grows', async () => {
    using map = await slabHash.create({ device: device(), maxLoad: 0.5, capacity: 1 });
    for (let length = 1; length < 30_000; length = Math.ceil(length * 1.5)) {
      const keys = Uint32Array.from({ length }, (_, i) => i);
      await map.insert(keys, keys);
      const { size, buckets, bucketSize, load } = await map.stats();
      expect(size).toBe(length);
      expect(load).toBeCloseTo(length / (buckets * bucketSize));
      expect(load).toBeLessThanOrEqual(0.5);
    }
  });
});
