import {
  churnSuite,
  exhaustive,
  fastest,
  mapSuite,
  mapVariantSuite,
  thoroughAnd,
} from '@warpsmith/conformance';
import { describe } from 'vitest';
import { PRESETS, cuckooHash } from './subjects.js';

describe.for(PRESETS.map((preset, i) => ({ preset, i })))('$preset', ({ preset, i }) => {
  // The presets share their driver and most kernels, so in CI they share the other devices out.
  if (exhaustive || i === 0)
    mapSuite(cuckooHash, { options: { preset }, on: exhaustive ? thoroughAnd() : fastest });
  const others =
    i === 0
      ? ['cpu-avx2', 'webgpu-default-limits', 'cuda-harness']
      : [['webgpu-subgroups', 'cuda-harness', 'webgpu-core'][i % 3]];
  if (!exhaustive)
    mapVariantSuite(cuckooHash, {
      options: { preset },
      types: [preset === 'twoLevel' ? { key: 'i64', value: 'f32' } : { key: 'u32', value: 'u32' }],
      on: (target) => (fastest(target) ? i > 0 : others.includes(target.name)),
    });

  // A quarter of the suite's keys are small, and `identity` sends all of those to the same buckets.
  mapVariantSuite(cuckooHash, {
    options: { preset, hash: 'identity', evictionBound: 4 },
    maxBatch: exhaustive ? undefined : 900,
    on: exhaustive ? thoroughAnd() : fastest,
  });
});

for (const variant of [
  { options: { preset: 'hive', maxLoad: 0.97, minLoad: 0.8, hashCount: 3, reorderFrom: 1 } },
  { options: { preset: 'dycuckoo', hashCount: 4, seed: 2 ** 32 - 1, schedule: 'thread' } },
  { options: { preset: 'node', maxLoad: 4, minLoad: 1, hashCount: 4, reorderFrom: 1 } },
  { options: { preset: 'compact', hashCount: 3, minLoad: 0.3, reorderFrom: 1 } },
]) {
  mapVariantSuite(cuckooHash, {
    ...variant,
    on: ({ slow, harness, thorough }) => thorough && (!slow || (exhaustive && harness)),
  });
}

mapVariantSuite(cuckooHash, {
  options: { schedule: 'cooperative' },
  maxBatch: 400,
  on: ({ subgroups, harness }) =>
    subgroups || (exhaustive ? [4, 64] : [4]).includes(harness?.width),
});

mapVariantSuite(cuckooHash, {
  options: { workgroupSize: 256 },
  maxBatch: 400,
  on: ({ slow, thorough, harness }) => slow && thorough && (exhaustive || harness),
});

for (const preset of ['bucketed', 'hive', 'dycuckoo', 'compact']) {
  churnSuite(cuckooHash, { options: { preset }, on: fastest });
}
