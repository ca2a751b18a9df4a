import {
  churnSuite,
  exhaustive,
  mapSuite,
  mapVariantSuite,
  testDevices,
} from '@warpsmith/conformance';
import { describe } from 'vitest';
import { PRESETS, cuckooHash } from './subjects.js';

const usual = ({ onRequest }) => !onRequest;
const thorough = (target) => target.thorough;
const otherCpus = testDevices.filter(({ kind }) => kind === 'cpu').slice(-2);

describe.for(PRESETS.map((preset, i) => ({ preset, i })))('$preset', ({ preset, i }) => {
  // The presets share their driver and most kernels, so in CI the others share the long tests out.
  const runsAll = (target) =>
    usual(target) && (exhaustive || i === 0 || target === otherCpus[i % otherCpus.length]);
  mapSuite(cuckooHash, { options: { preset }, on: runsAll });
  if (!exhaustive && i > 0)
    mapVariantSuite(cuckooHash, {
      options: { preset },
      types: [preset === 'twoLevel' ? { key: 'i64', value: 'f32' } : { key: 'u32', value: 'u32' }],
      on: (target) => usual(target) && !runsAll(target) && !target.defaultLimits,
    });

  // A quarter of the suite's keys are small, and `identity` sends all of those to the same buckets.
  mapVariantSuite(cuckooHash, {
    options: { preset, hash: 'identity', evictionBound: 4 },
    maxBatch: exhaustive ? undefined : 900,
    on: exhaustive ? usual : thorough,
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
    on: ({ slow, harness, thorough }) => thorough && (!slow || harness),
  });
}

mapVariantSuite(cuckooHash, {
  options: { schedule: 'cooperative' },
  maxBatch: 400,
  on: ({ subgroups, harness }) => subgroups || [4, 64].includes(harness?.width),
});

for (const preset of ['bucketed', 'hive', 'dycuckoo', 'compact']) {
  churnSuite(cuckooHash, { options: { preset }, on: ({ slow, thorough }) => thorough && !slow });
}
