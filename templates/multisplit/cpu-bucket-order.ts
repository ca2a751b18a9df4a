/** Comparisons that spare a bucket its passes, where it is in order or nearly so. */
import { min, u32, type Buffer } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { type Items } from './cpu-bucket-pass.js';
import { blockAt } from './cpu-digits.js';
import { isBelow, ordered } from './order.js';

/** Bucket `b` runs from `offsets[b]` to `offsets[b + 1]`, and has yet to be sorted by these bits. */
export interface Unsorted {
  offsets: Buffer<u32>;
  buckets: u32;
  order: u32;
  firstBit: u32;
  endBit: u32;
  valueWords: u32;
}

/** Only the bits that the bucket has yet to be sorted by. */
function sortedBits(key: Key, unsorted: Unsorted): Key {
  const bits = ordered(key, unsorted.order);
  for (let word = 0; word < KEY_WORDS; word++) {
    bits[word] &= bitsBelow(unsorted.endBit, word) & ~bitsBelow(unsorted.firstBit, word);
  }
  return bits;
}

/** The part in one word of a mask of the bits below `bit`. */
function bitsBelow(bit: u32, word: u32): u32 {
  const count = bit - min(bit, 32 * word);
  return count >= 32 ? 0xffffffff : (1 << count) - 1;
}

function fallsAt(items: Items, index: u32, unsorted: Unsorted): boolean {
  const earlier = sortedBits(items.keys[index - 1], unsorted);
  return isBelow(sortedBits(items.keys[index], unsorted), earlier);
}

export function isSorted(items: Items, first: u32, end: u32, unsorted: Unsorted): boolean {
  for (let at = first + 1; at < end; at += blockAt(at, end)) {
    const stop = at + blockAt(at, end);
    let falls: u32 = 0;
    for (let index = at; index < stop; index++) falls += u32(fallsAt(items, index, unsorted));
    if (falls > 0) return false;
  }
  return true;
}

function swapWithEarlier(items: Items, index: u32, valueWords: u32): void {
  const key = items.keys[index];
  items.keys[index] = items.keys[index - 1];
  items.keys[index - 1] = key;
  for (let word = index * valueWords; word < (index + 1) * valueWords; word++) {
    const value = items.values[word];
    items.values[word] = items.values[word - valueWords];
    items.values[word - valueWords] = value;
  }
}

/** An insertion sort, which gives up after a swap for each item. Equal keys keep their order. */
export function settleTies(items: Items, first: u32, end: u32, unsorted: Unsorted): boolean {
  let swaps: u32 = 0;
  for (let next = first + 1; next < end; next++) {
    for (let index = next; index > first && fallsAt(items, index, unsorted); index--) {
      swapWithEarlier(items, index, unsorted.valueWords);
      swaps++;
    }
    if (swaps > end - first) return false;
  }
  return true;
}
