/** The digits of a block of items at once, in loops simple enough for a compiler to vectorise. */
import {
  copyWords,
  equalWords,
  keepApart,
  min,
  popcount,
  prefetchWords,
  u32,
  vectorWords,
  type Buffer,
  type Words,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { FROM_BITS, FROM_IDS, bucketAt, digitOf, splitterAt, type Digits } from './digits.js';
import { bitsFrom, isBelow, ordered } from './order.js';

declare const FUNCTION_KEY: 'u32' | 'i32' | 'f32' | 'u64' | 'i64' | 'none';

export const BLOCK: u32 = 256;
/** How many items ahead memory is asked for. */
export const AHEAD: u32 = 4 * BLOCK;
/** The words in a cache line, and in a mask. */
export const LINE: u32 = 16;
/**
 * Scalar loops read this many digits, then their counters, and only then store by those. A load that
 * follows a store to an address not yet known has to wait for it.
 */
export const BATCH: u32 = 8;
export type Batch = Words<typeof BATCH>;

/** Fills up the last mask's worth of a block with words that are no digit. */
function padBlock(block: Buffer<u32>, count: u32): void {
  for (let item = count; item % LINE !== 0; item++) block[item] = 0xffffffff;
}

export function bitsOfBlock(
  keys: Buffer<Key>,
  first: u32,
  count: u32,
  order: u32,
  firstBit: u32,
  mask: u32,
  block: Buffer<u32>,
): void {
  keepApart();
  prefetchWords(keys, (first + AHEAD) * KEY_WORDS, BLOCK * KEY_WORDS);
  const end = first + count;
  for (let index = first; index < end; index++) {
    block[index - first] = bitsFrom(ordered(keys[index], order), firstBit) & mask;
  }
  padBlock(block, count);
}

/** All items take each step of the search together, so no branch depends on a key. */
function searchBlock(digits: Digits, first: u32, count: u32, block: Buffer<u32>): void {
  keepApart();
  for (let item: u32 = 0; item < count; item++) block[item] = 0;
  for (let left = digits.buckets; left > 1; left -= left / 2) {
    const half = left / 2;
    for (let item: u32 = 0; item < count; item++) {
      const key = ordered(digits.keys[first + item], digits.order);
      block[item] += half * u32(!isBelow(key, splitterAt(digits, block[item] + half - 1)));
    }
  }
}

/** Fills `block`, and returns how many of the buckets are out of range. */
export function digitsOfBlock(digits: Digits, first: u32, count: u32, block: Buffer<u32>): u32 {
  if (FUNCTION_KEY !== 'none') {
    prefetchWords(digits.keys, (first + AHEAD) * KEY_WORDS, BLOCK * KEY_WORDS);
    const end = first + count;
    for (let index = first; index < end; index++) block[index - first] = bucketAt(digits, index);
  } else if (digits.source === FROM_BITS) {
    const mask = ((digits.buckets - 1) >>> digits.shift) & digits.mask;
    const firstBit = digits.firstBit + digits.shift;
    bitsOfBlock(digits.keys, first, count, digits.order, firstBit, mask, block);
    return 0;
  } else if (digits.source === FROM_IDS) {
    prefetchWords(digits.selector, first + AHEAD, BLOCK);
    copyWords(block, 0, digits.selector, first, count);
  } else {
    searchBlock(digits, first, count, block);
  }
  let invalid: u32 = 0;
  for (let item: u32 = 0; item < count; item++) {
    invalid += u32(block[item] >= digits.buckets);
    block[item] = digitOf(digits, block[item]);
  }
  padBlock(block, count);
  return invalid;
}

export function countEqual(block: Buffer<u32>, count: u32, digit: u32): u32 {
  let equal: u32 = 0;
  for (let item: u32 = 0; item < count; item += LINE) {
    equal += popcount(equalWords(block, item, digit));
  }
  return equal;
}

/** As most blocks of sorted input are. */
export function isOneDigit(block: Buffer<u32>, count: u32): boolean {
  const digit = block[0];
  if (block[count / 2] !== digit || block[count - 1] !== digit) return false;
  return countEqual(block, count, digit) === count;
}

/** Whether a vector pass for each digit beats one scalar pass, for items of this many words. */
export function areFew(mask: u32, words: u32): boolean {
  return (mask + 1) * words * 2 <= min(8, vectorWords());
}

export function blockAt(at: u32, end: u32): u32 {
  return min(BLOCK, end - at);
}
