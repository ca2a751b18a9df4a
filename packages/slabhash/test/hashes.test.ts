import { openDevice, SlabHash } from '@warpsmith/slabhash';
import { expect, test } from 'vitest';

const rotate = (word, bits) => (word << bits) | (word >>> (32 - bits));
const scramble = (word, steps) =>
  steps.reduce((bits, [shift, factor]) => Math.imul(bits ^ (bits >>> shift), factor), word) >>> 0;

const models = {
  murmur3: (key, seed) =>
    scramble(key ^ seed, [
      [16, 0x85ebca6b],
      [13, 0xc2b2ae35],
      [16, 1],
    ]),
  xxhash: (key, seed) => {
    const taken = rotate((seed + 374761393 + 4 + Math.imul(key, 3266489917)) | 0, 17);
    return scramble(Math.imul(taken, 668265263), [
      [15, 2246822519],
      [13, 3266489917],
      [16, 1],
    ]);
  },
  fibonacci: (key, seed) => Math.imul(key + seed, 2654435769) >>> 0,
  identity: (key, seed) => (key ^ seed) >>> 0,
};

test('the xxhash model gives the published XXH32 of four zero bytes', () => {
  expect(models.xxhash(0, 0)).toBe(0x08d6d969);
});

// With no chain, entries() lists the buckets in order, which shows each key's hash.
test.for(Object.keys(models))(
  '%s puts each key in the bucket that its hash names',
  async (hash) => {
    const [bucketCount, seed] = [1000, 0xdeadbeef];
    const device = await openDevice('webgpu');
    using set = await SlabHash.create({ device, value: 'none', hash, seed, bucketCount });
    await set.insert(Uint32Array.from({ length: 500 }, (_, i) => Math.imul(i, 0x9e3779b1)));
    const { keys } = await set.entries();
    const buckets = [...keys].map((key) =>
      Math.floor((models[hash](key, seed) * bucketCount) / 2 ** 32),
    );
    expect(new Set(buckets).size).toBeGreaterThan(300);
    expect(buckets).toEqual(buckets.toSorted((a, b) => a - b));
  },
);
