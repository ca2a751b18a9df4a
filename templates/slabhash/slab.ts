/**
 * A slab: one plane of SLOTS words for each key word, a mask of live slots, a link, and the values.
 * The mask, not a reserved key, says what is stored, and all zeros is an empty slab.
 *
 * Slots are claimed in order, only in a chain's last slab, and are not reused until a flush. So a
 * key that a request has passed cannot appear behind it.
 */
import {
  bucketWord,
  equalMask,
  lowestBit,
  mulHigh,
  refresh,
  u32,
  zero,
  type Bucket,
  type Buffer,
  type Const,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { KEY_WORDS, hashKey, type Key } from '../shared/keys.js';
import { HAS_VALUE, VALUE_WORDS, type Value } from '../shared/values.js';

export declare const SLOTS: u32;
export declare const SLAB_WORDS: u32;

export const LIVE: u32 = KEY_WORDS * SLOTS;
/** The last slab's link counts its claimed slots. Any other's is LINKED plus the next slab. */
export const LINK: u32 = LIVE + 1;
/** Against the slab's end, so that two-word values are 8-byte aligned. */
export const VALUES: u32 = SLAB_WORDS - SLOTS * VALUE_WORDS;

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

/** What one look at a slab tells a request. */
export interface Seen {
  link: u32;
  /** The live slot that holds the key, as a bit, or 0. */
  hit: u32;
  /** That slot's value, or zero. */
  value: Value;
}

/** `racing` means that inserts of this launch may be publishing slots meanwhile. */
export function inspectSlab(
  slab: Bucket,
  key: Key,
  wantsValue: Const<boolean>,
  racing: Const<boolean>,
): Seen {
  const link = bucketWord(slab, LINK);
  // The slots that this link counts were complete before it was written. Only they are trusted.
  if (racing) refresh(slab);
  let hit = bucketWord(slab, LIVE);
  if (racing) hit &= lowBits(link >= LINKED ? SLOTS : link % FILLING);
  for (let word = 0; word < KEY_WORDS; word++) {
    hit &= equalMask(slab, word * SLOTS, SLOTS, key[word]);
  }
  const value = zero<Value>();
  if (wantsValue && HAS_VALUE) {
    // A miss reads the last slot and masks it, which keeps hits and misses on one path.
    const slot = lowestBit(hit | (1 << (SLOTS - 1)));
    for (let word = 0; word < VALUE_WORDS; word++) {
      value[word] = bucketWord(slab, VALUES + slot * VALUE_WORDS + word) & -u32(hit !== 0);
    }
  }
  return { link, hit, value };
}

export function readKey(table: SlabTable, slab: u32, slot: u32): Key {
  const key = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) {
    key[word] = table.slabs[slab * SLAB_WORDS + word * SLOTS + slot];
  }
  return key;
}

export function writeKey(table: SlabTable, slab: u32, slot: u32, key: Key): void {
  for (let word = 0; word < KEY_WORDS; word++) {
    table.slabs[slab * SLAB_WORDS + word * SLOTS + slot] = key[word];
  }
}

export function valueAddress(slab: u32, slot: u32): u32 {
  return slab * SLAB_WORDS + VALUES + slot * VALUE_WORDS;
}

export function readValue(table: SlabTable, slab: u32, slot: u32): Value {
  const value = zero<Value>();
  for (let word = 0; word < VALUE_WORDS; word++) {
    value[word] = table.slabs[valueAddress(slab, slot) + word];
  }
  return value;
}

export function writeValue(table: SlabTable, slab: u32, slot: u32, value: Value): void {
  for (let word = 0; word < VALUE_WORDS; word++) {
    table.slabs[valueAddress(slab, slot) + word] = value[word];
  }
}
