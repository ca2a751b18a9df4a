/** A blocked Bloom filter. A key sets one bit in each word of one block, which lies in a cache line. */
import {
  WORKGROUP_SIZE,
  atomicOr,
  mulHigh,
  prefetchWords,
  u32,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { AHEAD } from '../shared/batch.js';
import { GOLDEN_RATIO, mix } from '../shared/bits.js';
import { mixKey, type Key } from '../shared/keys.js';

export interface Filter {
  words: Buffer<u32>;
  blockCount: u32;
  /** 2, 4, 8 or 16. */
  blockWords: u32;
  seed: u32;
}

export interface Keys {
  keys: Buffer<Key>;
  length: u32;
}

function blockOf(filter: Filter, key: Key): u32 {
  return mulHigh(mixKey(key, filter.seed), filter.blockCount) * filter.blockWords;
}

function prefetchBlock(filter: Filter, batch: Keys, index: u32): void {
  if (WORKGROUP_SIZE === 1) {
    if (index < batch.length) prefetchWords(filter.words, blockOf(filter, batch.keys[index]), 1);
  }
}

function bitsOf(filter: Filter, key: Key): u32 {
  return mixKey(key, mix(filter.seed + GOLDEN_RATIO));
}

/** The second multiplication keeps the words' bits from following one another. */
function bitIn(bits: u32, word: u32): u32 {
  const salted = bits * (GOLDEN_RATIO * (2 * word + 1));
  return 1 << (((salted ^ (salted >>> 15)) * 0x85ebca6b) >>> 27);
}

export function insert(index: ItemIndex, filter: Filter, batch: Keys): void {
  prefetchBlock(filter, batch, index + AHEAD);
  const block = blockOf(filter, batch.keys[index]);
  const bits = bitsOf(filter, batch.keys[index]);
  for (let word: u32 = 0; word < filter.blockWords; word++) {
    atomicOr(filter.words, block + word, bitIn(bits, word));
  }
}

export function contains(index: ItemIndex, filter: Filter, batch: Keys, found: Buffer<u8>): void {
  prefetchBlock(filter, batch, index + AHEAD);
  const block = blockOf(filter, batch.keys[index]);
  const bits = bitsOf(filter, batch.keys[index]);
  let missing: u32 = 0;
  for (let word: u32 = 0; word < filter.blockWords; word++) {
    missing |= bitIn(bits, word) & ~filter.words[block + word];
  }
  found[index] = u32(missing === 0);
}

export function copyBits(index: ItemIndex, source: Buffer<u32>, copy: Buffer<u32>): void {
  copy[index] = source[index];
}
