/** The kernels that pass over the whole table. Each runs alone, and an invocation owns its chain. */
import {
  atomicLoad,
  atomicMax,
  lowestBit,
  tally,
  type Buffer,
  type ItemIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import {
  LINK,
  LIVE,
  SLAB_WORDS,
  SLOTS,
  readKey,
  readValue,
  writeKey,
  writeValue,
} from '../shared/slab.js';
import { HAS_VALUE } from '../shared/values.js';
import { allocateSlab, freeSlab } from './allocator.js';
import { COUNT_CLAIMED, COUNT_LIVE, LINKED, bucketOf, type SlabTable } from './slab.js';

/** Packs a chain's live entries at its front, and frees the slabs that this empties. */
export function flush(bucket: ItemIndex, table: SlabTable): void {
  let last = bucket;
  let filled: u32 = 0;
  // Writing never passes reading: `last` is the slab being read or an earlier one.
  for (let link = LINKED + bucket; link >= LINKED;) {
    const slab = link - LINKED;
    link = table.slabs[slab * SLAB_WORDS + LINK];
    for (let live = table.slabs[slab * SLAB_WORDS + LIVE]; live !== 0; live &= live - 1) {
      if (filled === SLOTS) {
        table.slabs[last * SLAB_WORDS + LIVE] = lowBits(SLOTS);
        last = table.slabs[last * SLAB_WORDS + LINK] - LINKED;
        filled = 0;
      }
      const slot = lowestBit(live);
      writeKey(table, last, filled, readKey(table, slab, slot));
      if (HAS_VALUE) writeValue(table, last, filled, readValue(table, slab, slot));
      filled++;
    }
  }
  let rest = table.slabs[last * SLAB_WORDS + LINK];
  table.slabs[last * SLAB_WORDS + LIVE] = lowBits(filled);
  table.slabs[last * SLAB_WORDS + LINK] = filled;
  while (rest >= LINKED) {
    const slab = rest - LINKED;
    rest = table.slabs[slab * SLAB_WORDS + LINK];
    table.slabs[slab * SLAB_WORDS + LIVE] = 0;
    table.slabs[slab * SLAB_WORDS + LINK] = 0;
    freeSlab(table, slab);
  }
}

/**
 * Copies a bucket's entries into a table with a multiple of the buckets. The buckets they land in
 * take entries from no other, and need no more pool slabs than this one had.
 */
export function split(bucket: ItemIndex, table: SlabTable, grown: SlabTable): void {
  // Runs of entries with one destination, as under a poor hash, resume at its last slab.
  let lastBucket: u32 = LINKED;
  let last: u32 = 0;
  for (let link = LINKED + bucket; link >= LINKED;) {
    const slab = link - LINKED;
    link = table.slabs[slab * SLAB_WORDS + LINK];
    for (let live = table.slabs[slab * SLAB_WORDS + LIVE]; live !== 0; live &= live - 1) {
      const key = readKey(table, slab, lowestBit(live));
      const home = bucketOf(grown, key);
      last = home === lastBucket ? last : home;
      lastBucket = home;
      let filled = grown.slabs[last * SLAB_WORDS + LINK];
      while (filled >= SLOTS) {
        const next = filled >= LINKED ? filled - LINKED : allocateSlab(grown, last);
        grown.slabs[last * SLAB_WORDS + LINK] = LINKED + next;
        last = next;
        filled = grown.slabs[last * SLAB_WORDS + LINK];
      }
      writeKey(grown, last, filled, key);
      if (HAS_VALUE) writeValue(grown, last, filled, readValue(table, slab, lowestBit(live)));
      grown.slabs[last * SLAB_WORDS + LIVE] = (2 << filled) - 1;
      grown.slabs[last * SLAB_WORDS + LINK] = filled + 1;
      tally(grown.counters, COUNT_LIVE, 1);
      tally(grown.counters, COUNT_CLAIMED, 1);
    }
  }
}

export function measureChains(bucket: ItemIndex, table: SlabTable, longest: Buffer<u32>): void {
  let length: u32 = 0;
  for (let link = LINKED + bucket; link >= LINKED; length++) {
    link = table.slabs[(link - LINKED) * SLAB_WORDS + LINK];
  }
  if (length > atomicLoad(longest, 0)) atomicMax(longest, 0, length);
}
