/** Adds keys under open addressing. They are distinct and absent, and the table has room for all. */
import {
  WORKGROUP_SIZE,
  atomicLoad,
  prefetchWords,
  atomicStore,
  lowestBit,
  tally,
  type ItemIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { AHEAD } from '../shared/batch.js';
import { lowBits } from '../shared/bits.js';
import { type Key } from '../shared/keys.js';
import { LINK, LIVE, SLAB_WORDS, SLOTS, readKey, readValue } from '../shared/slab.js';
import { valueAt, type Value } from '../shared/values.js';
import {
  COUNT_REUSED,
  NOWHERE,
  PASSED,
  bucketAfter,
  claimPlace,
  fillPlace,
  firstProbe,
  prefetchHome,
  type Buckets,
  type Pairs,
} from './buckets.js';

/** No slot is freed meanwhile, so a bucket seen full stays full, and one tour of them finds room. */
export function put(table: Buckets, key: Key, value: Value): void {
  let bucket = firstProbe(table, key);
  for (let probes: u32 = 0; probes < table.bucketCount; probes++) {
    const link = atomicLoad(table.slabs, bucket * SLAB_WORDS + LINK);
    const place = claimPlace(table, bucket);
    if (place !== NOWHERE) {
      fillPlace(table, place, key, value);
      tally(table.counters, COUNT_REUSED, link);
      return;
    }
    if (link !== PASSED) atomicStore(table.slabs, bucket * SLAB_WORDS + LINK, PASSED);
    bucket = bucketAfter(table, key, bucket);
  }
}

/** By now the key's home has arrived. If that is full, this asks for the next bucket. */
export function prefetchSecond(table: Buckets, pairs: Pairs, index: u32): void {
  if (index >= pairs.length) return;
  const home = firstProbe(table, pairs.keys[index]);
  const isFull = atomicLoad(table.slabs, home * SLAB_WORDS + LIVE) === lowBits(SLOTS);
  const wanted = isFull ? bucketAfter(table, pairs.keys[index], home) : home;
  prefetchWords(table.slabs, wanted * SLAB_WORDS, SLAB_WORDS);
}

export function add(index: ItemIndex, table: Buckets, pairs: Pairs): void {
  prefetchHome(table, pairs, index + AHEAD);
  if (WORKGROUP_SIZE === 1) prefetchSecond(table, pairs, index + AHEAD / 2);
  put(table, pairs.keys[index], valueAt(pairs.values, index));
}

/** Homes ascend with the hash in both tables, so most of these writes are in order. */
export function rehash(bucket: ItemIndex, table: Buckets, fresh: Buckets): void {
  for (let live = table.slabs[bucket * SLAB_WORDS + LIVE]; live !== 0; live &= live - 1) {
    const value = readValue(table, bucket, lowestBit(live));
    put(fresh, readKey(table, bucket, lowestBit(live)), value);
  }
}
