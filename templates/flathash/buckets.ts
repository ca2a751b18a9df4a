/**
 * A table of slabs that never chain. Under open addressing, a key moves on from a full bucket by
 * double hashing, and marks that bucket PASSED. Under perfect hashing, its cell names its one bucket.
 *
 * A search ends at a bucket that no key has passed, whatever holes it meets, so an erased slot is free
 * at once. Keys are added only after an earlier launch has found them absent, so none is stored twice.
 */
import {
  WORKGROUP_SIZE,
  atomicAnd,
  mulHigh,
  prefetchWords,
  type Buffer,
  type u32,
  type u8,
} from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, lowBits, mix } from '../shared/bits.js';
import { NO_BIT, takeBit } from '../shared/claim.js';
import { hashKey, mixKey, type Key } from '../shared/keys.js';
import { LIVE, SLAB_WORDS, SLOTS, readValue, writeKey, writeValue } from '../shared/slab.js';
import { HAS_VALUE, mergeValues, type Value } from '../shared/values.js';

/** A bucket's link, or else 0. */
export const PASSED: u32 = 1;

/** Since the driver last looked: entries erased, those of them in passed buckets, and such slots reused. */
export const COUNT_ERASED: u32 = 0;
export const COUNT_BURIED: u32 = 1;
export const COUNT_REUSED: u32 = 2;
/** The entries added by writes in order, whose number the driver does not know. */
export const COUNT_ADDED: u32 = 3;
export const COUNTERS: u32 = 4;

/** The buckets over which a cell spreads its keys. A cell's byte is a seed above a rotation of them. */
export const SPREAD: u32 = 8;

/** A place is a slot's number plus one. */
export const NOWHERE: u32 = 0;

export interface Buckets {
  slabs: Buffer<u32>;
  counters: Buffer<u32>;
  cells: Buffer<u8>;
  /** Under open addressing a prime, so that every stride reaches every bucket. */
  bucketCount: u32;
  /** 0 under open addressing. */
  cellCount: u32;
  seed: u32;
}

export interface Pairs {
  keys: Buffer<Key>;
  values: Buffer<Value>;
  length: u32;
}

export function cellOf(table: Buckets, key: Key): u32 {
  return mulHigh(hashKey(key, table.seed), table.cellCount);
}

/** Which of its cell's buckets a key is in, before the rotation. */
export function shareOf(table: Buckets, key: Key, choice: u32): u32 {
  return mixKey(key, table.seed + (choice / SPREAD + 1) * GOLDEN_RATIO) % SPREAD;
}

export function bucketOfShare(table: Buckets, cell: u32, choice: u32, share: u32): u32 {
  const rotated = choice - (choice % SPREAD) + ((choice + share) % SPREAD);
  return mulHigh(mix(mix(cell ^ table.seed) + rotated * GOLDEN_RATIO), table.bucketCount);
}

export function firstProbe(table: Buckets, key: Key): u32 {
  return mulHigh(hashKey(key, table.seed), table.bucketCount);
}

export function onlyBucket(table: Buckets, key: Key): u32 {
  const cell = cellOf(table, key);
  const choice = table.cells[cell];
  return bucketOfShare(table, cell, choice, shareOf(table, key, choice));
}

export function homeOf(table: Buckets, key: Key): u32 {
  if (table.cellCount === 0) return firstProbe(table, key);
  return onlyBucket(table, key);
}

/** The stride is never 0, and does not depend on the spec's hash. */
export function bucketAfter(table: Buckets, key: Key, bucket: u32): u32 {
  const next = bucket + 1 + mulHigh(mixKey(key, table.seed + GOLDEN_RATIO), table.bucketCount - 1);
  return next >= table.bucketCount ? next - table.bucketCount : next;
}

/** A hint for the CPU. */
export function prefetchHome(table: Buckets, pairs: Pairs, index: u32): void {
  if (WORKGROUP_SIZE === 1) {
    if (index >= pairs.length) return;
    prefetchWords(table.slabs, homeOf(table, pairs.keys[index]) * SLAB_WORDS, SLAB_WORDS);
  }
}

/** The slot is live before it is written, so nothing may search during a launch that claims. */
export function claimPlace(table: Buckets, bucket: u32): u32 {
  const slot = takeBit(table.slabs, bucket * SLAB_WORDS + LIVE, lowBits(SLOTS));
  return slot === NO_BIT ? NOWHERE : bucket * SLOTS + slot + 1;
}

export function fillPlace(table: Buckets, place: u32, key: Key, value: Value): void {
  writeKey(table, (place - 1) / SLOTS, (place - 1) % SLOTS, key);
  if (HAS_VALUE) writeValue(table, (place - 1) / SLOTS, (place - 1) % SLOTS, value);
}

export function mergeInto(table: Buckets, place: u32, value: Value, merge: u32): void {
  if (!HAS_VALUE) return;
  const stored = readValue(table, (place - 1) / SLOTS, (place - 1) % SLOTS);
  writeValue(table, (place - 1) / SLOTS, (place - 1) % SLOTS, mergeValues(merge, stored, value));
}

/** Of the requests that race to empty a place, this is true for exactly one. */
export function emptyPlace(table: Buckets, place: u32): boolean {
  const bit = 1 << ((place - 1) % SLOTS);
  const before = atomicAnd(table.slabs, ((place - 1) / SLOTS) * SLAB_WORDS + LIVE, ~bit);
  return (before & bit) !== 0;
}
