import { CuckooHash } from '@warpsmith/cuckoo';

export const PRESETS = ['bucketed', 'hive', 'dycuckoo', 'compact', 'node', 'twoLevel'];

const maxBytes = 64 * 1024;

export const cuckooHash = {
  create: (options) => CuckooHash.create(options),
  exported: { from: '@warpsmith/cuckoo', name: 'CuckooHash' },
  colliding: { bucketCount: 1, growBuckets: false },
  fixed: { options: { maxBytes }, maxBytes, limitName: /maxBytes/ },
  itemsPerWorkgroup: 128,
  invalidOptions: [
    { preset: 'cudpp' },
    ...[0, 33, 1.5].map((bucketSize) => ({ bucketSize })),
    ...[0, -1, 2 ** 29].map((bucketCount) => ({ bucketCount })),
    ...[1, 5].map((hashCount) => ({ hashCount })),
    ...[0, 5000].map((evictionBound) => ({ evictionBound })),
    ...[0, 1, NaN].map((maxLoad) => ({ maxLoad })),
    ...[0, 0.89].map((minLoad) => ({ minLoad })),
    ...[-1, 100].map((maxBytes) => ({ maxBytes })),
    { minLoad: 0.7, preset: 'dycuckoo' },
    { minLoad: 0.5, preset: 'compact' },
    { maxLoad: 0.85, preset: 'twoLevel' },
    { bucketSize: 2, preset: 'twoLevel' },
    { hashCount: 2, preset: 'twoLevel' },
    { hashCount: 4, preset: 'compact' },
    { keyBits: 20 },
    { keyBits: 33, preset: 'compact' },
    { schedule: 'adaptive' },
  ].map((options) => ({ ...options, preset: options.preset ?? 'bucketed' })),
};
