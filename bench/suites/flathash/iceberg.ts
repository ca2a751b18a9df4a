/** Fills a set to load 0.9 by find-or-put, beside the sort-based way to do that with a cuckoo table. */
import { CuckooHash } from '@warpsmith/cuckoo';
import { IcebergSet } from '@warpsmith/flathash';
import { sort, unique } from '@warpsmith/multisplit';
import type { Device } from '@warpsmith/runtime';
import { checkArray, checkEqual } from '../../harness/check.js';
import { scramble } from '../../harness/random.js';
import type { Contender, Row } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';

const BATCHES = 16;

interface Batch {
  keys: BigUint64Array;
  isNew: Uint8Array;
}

/** Distinct ids give distinct keys of `keyBits` bits. */
function writeKey(words: Uint32Array, at: number, id: number, keyBits: number): void {
  words[2 * at] = keyBits < 32 ? Math.imul(id, 0x2c1b3c6d) & (2 ** keyBits - 1) : scramble(id);
  words[2 * at + 1] = keyBits > 32 ? scramble(~id) >>> (64 - keyBits) : 0;
}

/** About half of a batch's keys are new. The rest repeat any key so far, of this batch too. */
function makeBatches(length: number, keyBits: number): Batch[] {
  let known = 0;
  return Array.from({ length: BATCHES }, (_, batch) => {
    const [words, isNew] = [new Uint32Array(2 * length), new Uint8Array(length)];
    for (let i = 0; i < length; i++) {
      const dice = scramble(batch * length + (i & ~1));
      // One of each two neighbours is new: which, is left to chance.
      isNew[i] = known === 0 ? 1 : isNew[i - 1] && i % 2 ? 0 : i % 2 || dice & 1;
      writeKey(words, i, isNew[i] ? known++ : (dice >>> 1) % known, keyBits);
    }
    return { keys: new BigUint64Array(words.buffer), isNew };
  });
}

export function icebergRow(device: Device, bits: number): Row {
  const keyBits = bits + 13;
  // The second level has an eighth of the first's slots.
  const half = Math.floor((0.9 * 1.125 * 2 ** (bits + 3)) / BATCHES);
  const capacity = half * BATCHES;
  const options = { device, key: 'u64', keyBits, capacity } as const;
  const data = (): Batch[] => makeBatches(2 * half, keyBits);

  const ours: Contender = {
    name: 'IcebergSet',
    prepare(scope) {
      const batches = scope.share(data);
      const out = new Uint8Array(2 * half);
      return Promise.resolve(async () => {
        using set = await IcebergSet.create(options);
        let seconds = 0;
        for (const { keys, isNew } of batches) {
          seconds += (await timed(() => set.findOrPut(keys, { out }))).seconds;
          checkArray('new', out, isNew);
        }
        const { size, bytes } = await set.stats();
        checkEqual('size', size, capacity);
        return { seconds, bytesPerKey: bytes / size };
      });
    },
  };

  // A cuckoo insert finds its keys first, and then puts the absent ones. It says nothing of which were new.
  const cuckoo = (name: string, sorts: boolean): Contender => ({
    name,
    async prepare(scope) {
      const batches = scope.share(data);
      const sorted = { keys: scope.own(await device.array('u64', 2 * half)) };
      const distinct = { keys: new BigUint64Array(2 * half), count: new Uint32Array(1) };
      const distinctOf = async (keys: BigUint64Array): Promise<BigUint64Array> => {
        await sort(keys, { device, out: sorted });
        await unique(sorted.keys, { out: distinct });
        return distinct.keys.subarray(0, distinct.count[0]);
      };
      return async () => {
        using set = await CuckooHash.create({ ...options, value: 'none', preset: 'compact' });
        const { seconds } = await timed(async () => {
          for (const { keys } of batches) await set.insert(sorts ? await distinctOf(keys) : keys);
        });
        const { size, bytes } = await set.stats();
        checkEqual('size', size, capacity);
        return { seconds, bytesPerKey: bytes / size };
      };
    },
  });

  return {
    name: 'findOrPut',
    items: 2 * capacity,
    ours,
    peers: [
      { ...cuckoo('sort, find, put', true), atLeast: 3 },
      cuckoo('the same, unsorted', false),
    ],
    maxBytesPerKey: 3,
    warmUp: false,
  };
}
