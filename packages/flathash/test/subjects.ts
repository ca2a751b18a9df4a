import { BucketList, FlatHash, FlatMultiMap, PerfectHash } from '@warpsmith/flathash';

const maxBytes = 64 * 1024;

const subject = (Class, colliding, invalid) => ({
  create: (options) => Class.create(options),
  exported: { from: '@warpsmith/flathash', name: Class.name },
  colliding,
  fixed: { options: { maxBytes }, maxBytes, limitName: /maxBytes/ },
  itemsPerWorkgroup: 128,
  invalidOptions: [
    ...[0, 33].map((bucketSize) => ({ bucketSize })),
    ...[0, 1].map((maxLoad) => ({ maxLoad })),
    { maxBytes: 100 },
    { schedule: 'adaptive' },
    ...invalid,
  ],
});

/** Under `identity`, all small keys start at the first bucket. */
export const flatHash = subject(FlatHash, { hash: 'identity', maxLoad: 0.99 }, [
  { layout: 'packed' },
]);
// These cannot be made to collide without other kernels, so they are only crowded.
export const perfectHash = subject(PerfectHash, { maxLoad: 0.8 }, [
  { maxLoad: 0.9 },
  { hash: 'identity' },
]);
export const flatMultiMap = subject(FlatMultiMap, { maxLoad: 0.99 }, [{ growth: 2 }]);
export const bucketList = subject(BucketList, { maxLoad: 0.99 }, [
  { growth: 0.9 },
  { firstChunk: 0 },
]);
