/**
 * Chains of slabs. The last slab's link counts its claimed slots, and any other's is LINKED plus the
 * next slab. Slots are claimed in order, only in a chain's last slab, and are not reused until a
 * flush. So a key that a request has passed cannot appear behind it.
 */
import {
  bucketWord,
  mulHigh,
  refresh,
  type Bucket,
  type Buffer,
  type Const,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { hashKey, type Key } from '../shared/keys.js';
import { LINK, LIVE, SLOTS, inspectSlots, type Seen } from '../shared/slab.js';

export const LINKED: u32 = 0x80000000;
/** In a last slab's link: the next slot is being filled, and is not yet counted. */
export const FILLING: u32 = 0x40;

export const COUNT_LIVE: u32 = 0;
export const COUNT_CLAIMED: u32 = 1;
export const COUNT_SLABS: u32 = 2;
/** One past the highest pool slab that was taken beyond `activeSlabs`. */
export const COUNT_HIGH_WATER: u32 = 3;
export const COUNT_UNFINISHED: u32 = 4;
export const COUNT_EXHAUSTED: u32 = 5;
export const COUNTERS: u32 = 6;

export interface SlabTable {
  /** Each bucket's first slab, then the pool. */
  slabs: Buffer<u32>;
  /** A set bit for each pool slab in use. */
  bitmap: Buffer<u32>;
  counters: Buffer<u32>;
  bucketCount: u32;
  poolSlabs: u32;
  /** The start of the pool, where allocation looks first. */
  activeSlabs: u32;
  seed: u32;
}

/** Monotonic in the hash, so multiplying the bucket count by k splits each bucket into k. */
export function bucketOf(table: SlabTable, key: Key): u32 {
  return mulHigh(hashKey(key, table.seed), table.bucketCount);
}

/** The slots that a link counts were complete before it was written. */
export function countedSlots(link: u32): u32 {
  return lowBits(link >= LINKED ? SLOTS : link % FILLING);
}

/** `racing` means that inserts of this launch may be publishing slots meanwhile. */
export function inspectSlab(
  slab: Bucket,
  key: Key,
  wantsValue: Const<boolean>,
  racing: Const<boolean>,
): Seen {
  const link = bucketWord(slab, LINK);
  if (racing) refresh(slab);
  let live = bucketWord(slab, LIVE);
  if (racing) live &= countedSlots(link);
  return inspectSlots(slab, key, link, live, wantsValue);
}
