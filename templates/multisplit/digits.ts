/** Which bucket an item belongs in, and which digit of that bucket one pass splits by. */
import { bitcast, min, zero, type Buffer, type SpecType, u32 } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { bitsFrom, isBelow, ordered } from './order.js';

/** The type that `bucketOf` takes, or 'none' in a module without one. */
declare const FUNCTION_KEY: 'u32' | 'i32' | 'f32' | 'u64' | 'i64' | 'none';
type FunctionKey = SpecType<'FUNCTION_KEY'>;
declare function bucketOf(key: FunctionKey): u32;

export const FROM_BITS: u32 = 0;
export const FROM_IDS: u32 = 1;
export const FROM_SPLITTERS: u32 = 2;
export const FROM_FUNCTION: u32 = 3;

export interface Digits {
  keys: Buffer<Key>;
  /** An id for each item, or the words of `buckets - 1` ascending splitters. */
  selector: Buffer<u32>;
  source: u32;
  order: u32;
  /** With FROM_BITS, the lowest bit of the key that is part of the bucket. */
  firstBit: u32;
  buckets: u32;
  /** This pass takes `(bucket >>> shift) & mask`. */
  shift: u32;
  mask: u32;
}

export function splitterAt(digits: Digits, index: u32): Key {
  const splitter = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) {
    splitter[word] = digits.selector[index * KEY_WORDS + word];
  }
  return ordered(splitter, digits.order);
}

/** How many splitters are at or below the key. */
export function searchSplitters(digits: Digits, key: Key): u32 {
  let low: u32 = 0;
  // The number of rounds does not depend on the key, so a CPU has no branch to mispredict.
  for (let left = digits.buckets - 1; left > 0; left /= 2) {
    const isAbove = !isBelow(key, splitterAt(digits, low + left / 2));
    low += (left - left / 2) & -u32(isAbove);
  }
  return low;
}

/** An id or a function's result may be out of range. */
export function bucketAt(digits: Digits, index: u32): u32 {
  if (FUNCTION_KEY !== 'none') return bucketOf(bitcast<FunctionKey>(digits.keys[index]));
  if (digits.source === FROM_IDS) return digits.selector[index];
  const key = ordered(digits.keys[index], digits.order);
  if (digits.source === FROM_SPLITTERS) return searchSplitters(digits, key);
  return bitsFrom(key, digits.firstBit) & (digits.buckets - 1);
}

/** A bucket out of range counts as the last, so that it can never cause a stray write. */
export function digitOf(digits: Digits, bucket: u32): u32 {
  return (min(bucket, digits.buckets - 1) >>> digits.shift) & digits.mask;
}
