import { describeDevices } from '@warpsmith/conformance';
import { describe, expect, test } from 'vitest';
import { kernelSource, launch } from './support/compile.js';
import { testStrictCompilers } from './support/strict.js';

const [HEADS, DEPTH, COUNT] = [37, 3, 4999];

describe.for([
  { SLOTS: 2, LANES: 2 },
  { SLOTS: 18, LANES: 32 },
])('$SLOTS slots and $LANES lanes', (constants) => {
  const source = kernelSource('chains', constants);
  const words = constants.SLOTS + 2;
  const stored = HEADS * DEPTH * constants.SLOTS;
  // Half of the queries miss, and the keys 0 to 110 also equal links, which must not match.
  const keys = Uint32Array.from({ length: COUNT }, (_, i) => (i * 7919) % (2 * stored));

  function chains() {
    const buckets = new Uint32Array(HEADS * DEPTH * words);
    const addresses = new Map();
    for (let key = 0; key < stored; key++) {
      const rank = Math.floor(key / HEADS);
      const bucket = (key % HEADS) + HEADS * (rank % DEPTH);
      addresses.set(key, bucket * words + 1 + Math.floor(rank / DEPTH));
      buckets[addresses.get(key)] = key;
      if (rank % DEPTH < DEPTH - 1) buckets[bucket * words] = bucket + HEADS;
    }
    return { buckets, addresses };
  }

  describeDevices(
    ({ kind }, device) => {
      describe.for(kind === 'cpu' ? [false] : [false, true])('cooperative: %s', (cooperative) => {
        const run = (kernel, arrays) =>
          launch(device(), source, kernel, COUNT, arrays, { scalars: [HEADS], cooperative });

        test('requests follow their chains, and one that returns early is not finished', async () => {
          const { buckets, addresses } = chains();
          const out = new Uint32Array(COUNT).fill(1234567);
          const wanted = out.map((old, i) => (i % 7 === 0 ? old : (addresses.get(keys[i]) ?? 0)));
          await run('locate', [buckets, keys, out]);
          expect(out).toEqual(wanted);
        });

        test('requests that write their buckets each finish once', async () => {
          const { buckets, addresses } = chains();
          const [wanted, misses] = [buckets.slice(), new Uint32Array(1)];
          const hits = keys.filter((key) => addresses.has(key));
          for (const key of hits) wanted[Math.ceil(addresses.get(key) / words) * words - 1]++;
          await run('count', [buckets, keys, misses]);
          expect(buckets).toEqual(wanted);
          expect(misses[0]).toBe(COUNT - hits.length);
        });
      });
    },
    ({ thorough }) => thorough,
  );

  if (constants.LANES === 32) testStrictCompilers(source);
});
