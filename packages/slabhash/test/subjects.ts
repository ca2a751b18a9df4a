import { exhaustive, fastest, thoroughAnd } from '@warpsmith/conformance';
import { SlabHash, SlabMultiMap } from '@warpsmith/slabhash';

const maxBytes = 64 * 1024;
const colliding = { bucketCount: 1, growBuckets: false };

const subject = (Class) => ({
  create: (options) => Class.create(options),
  exported: { from: '@warpsmith/slabhash', name: Class.name },
  colliding,
  fixed: { options: { maxBytes }, maxBytes, limitName: /maxBytes/ },
  itemsPerWorkgroup: 128,
  invalidOptions: [
    ...[0, 33, 1.5].map((bucketSize) => ({ bucketSize })),
    ...[0, -1, 1.5].map((bucketCount) => ({ bucketCount })),
    ...[0, -0.5, NaN].map((maxLoad) => ({ maxLoad })),
    ...[-1, '1 MB'].map((maxBytes) => ({ maxBytes })),
    ...[0, 3, 64].map((lanes) => ({ lanes })),
    ...[0.5, 'one'].map((seed) => ({ seed })),
    { hash: 'md5' },
    { schedule: 'warp' },
    { growBuckets: 'no' },
    { reorder: 1 },
  ],
});

export const slabHash = subject(SlabHash);
export const slabMultiMap = subject(SlabMultiMap);

const thorough = (target) => target.thorough;
const subgroups = (target) => target.subgroups;
const wide = [{ key: 'u64', value: 'u64' }];

/** Variants that need no new kernels on the CPU. */
export const standardVariants = [
  { options: colliding, maxBatch: 150, on: thoroughAnd() },
  { options: { reorder: true, seed: 12345 }, on: thorough },
  { options: { schedule: 'cooperative' }, on: subgroups },
];

/** Each costs a compile on each device, so each changes several things, and CI gives most only to the CPU. */
export const generatedVariants = [
  { options: { bucketSize: 1, hash: 'fibonacci' } },
  { options: { bucketSize: 15, hash: 'xxhash', reorder: true }, types: wide },
  { options: { bucketSize: 32, hash: 'identity' }, maxBatch: 400 },
  {
    options: { schedule: 'cooperative', lanes: 2, bucketSize: 15, ...colliding },
    types: wide,
    maxBatch: 150,
    on: subgroups,
  },
  { options: { schedule: 'adaptive', lanes: 32, reorder: true }, on: subgroups },
].map((variant) => ({ on: exhaustive ? thorough : fastest, ...variant }));
