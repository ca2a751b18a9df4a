/**
 * A slab: one plane of SLOTS words for each key word, a mask of live slots, a link whose meaning is the
 * table's, and the values. The mask, not a reserved key, says what is stored, and all zeros is empty.
 */
import {
  bucketWord,
  equalMask,
  lowestBit,
  min,
  popcount,
  u32,
  zero,
  type Bucket,
  type Buffer,
  type Const,
  type ItemIndex,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from './keys.js';
import { HAS_VALUE, VALUE_WORDS, type Value } from './values.js';

export declare const SLOTS: u32;
export declare const SLAB_WORDS: u32;

export const LIVE: u32 = KEY_WORDS * SLOTS;
export const LINK: u32 = LIVE + 1;
/** Against the slab's end, so that two-word values are 8-byte aligned. */
const VALUES: u32 = SLAB_WORDS - SLOTS * VALUE_WORDS;
/** Values that have no room in the slabs follow the last of them. */
export const VALUES_APART = HAS_VALUE && LINK + SLOTS * VALUE_WORDS >= SLAB_WORDS;

export interface Slabs {
  slabs: Buffer<u32>;
  bucketCount: u32;
}

/** What one look at a slab tells a request. */
export interface Seen {
  link: u32;
  /** The live slot that holds the key, as a bit, or 0. */
  hit: u32;
  /** That slot's value if it lies in the slab, or zero. */
  value: Value;
}

/** Among the `live` slots. */
export function inspectSlots(
  slab: Bucket,
  key: Key,
  link: u32,
  live: u32,
  wantsValue: Const<boolean>,
): Seen {
  let hit = live;
  for (let word = 0; word < KEY_WORDS; word++) {
    hit &= equalMask(slab, word * SLOTS, SLOTS, key[word]);
  }
  const value = zero<Value>();
  if (wantsValue && HAS_VALUE && !VALUES_APART) {
    // A miss reads the last slot and masks it, which keeps hits and misses on one path.
    const slot = lowestBit(hit | (1 << (SLOTS - 1)));
    // Lanes read together, so these loops must unroll, which one of over eight rounds does not.
    for (let eight = 0; eight < (VALUE_WORDS + 7) / 8; eight++) {
      for (let word = 8 * eight; word < min(8 * eight + 8, VALUE_WORDS); word++) {
        value[word] = bucketWord(slab, VALUES + slot * VALUE_WORDS + word) & -u32(hit !== 0);
      }
    }
  }
  return { link, hit, value };
}

export function readKey(table: Slabs, slab: u32, slot: u32): Key {
  const key = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) {
    key[word] = table.slabs[slab * SLAB_WORDS + word * SLOTS + slot];
  }
  return key;
}

export function writeKey(table: Slabs, slab: u32, slot: u32, key: Key): void {
  for (let word = 0; word < KEY_WORDS; word++) {
    table.slabs[slab * SLAB_WORDS + word * SLOTS + slot] = key[word];
  }
}

export function valueAddress(table: Slabs, slab: u32, slot: u32): u32 {
  if (VALUES_APART) return table.bucketCount * SLAB_WORDS + (slab * SLOTS + slot) * VALUE_WORDS;
  return slab * SLAB_WORDS + VALUES + slot * VALUE_WORDS;
}

export function readValue(table: Slabs, slab: u32, slot: u32): Value {
  const value = zero<Value>();
  for (let word = 0; word < VALUE_WORDS; word++) {
    value[word] = table.slabs[valueAddress(table, slab, slot) + word];
  }
  return value;
}

export function writeValue(table: Slabs, slab: u32, slot: u32, value: Value): void {
  for (let word = 0; word < VALUE_WORDS; word++) {
    table.slabs[valueAddress(table, slab, slot) + word] = value[word];
  }
}

export function countEntries(slab: ItemIndex, table: Slabs, counts: Buffer<u32>): void {
  counts[slab] = popcount(table.slabs[slab * SLAB_WORDS + LIVE]);
}

/** `starts` is the scan of `countEntries`. */
export function gatherEntries(
  slab: ItemIndex,
  table: Slabs,
  starts: Buffer<u32>,
  keys: Buffer<Key>,
  values: Buffer<Value>,
): void {
  let position = starts[slab];
  for (let live = table.slabs[slab * SLAB_WORDS + LIVE]; live !== 0; live &= live - 1) {
    keys[position] = readKey(table, slab, lowestBit(live));
    if (HAS_VALUE) values[position] = readValue(table, slab, lowestBit(live));
    position++;
  }
}
