/** Splits a key into its bucket and a remainder, so that a slot need hold only the remainder. */
import { bitcast, u32, u64 } from '@warpsmith/codegen/kernel';
import { lowBits } from './bits.js';
import { KEY_WORDS, hashKey, type Key } from './keys.js';

export function numberOf(key: Key): u64 {
  return KEY_WORDS === 1 ? u64(key[0]) : bitcast<u64>(key);
}

export function wordsOf(number: u64): Key {
  if (KEY_WORDS === 1) return [u32(number)];
  return bitcast<Key>(number);
}

/** For 1 to 64 bits. */
export function fitsIn(key: Key, bits: u32): boolean {
  return numberOf(key) >> (bits - 1) <= u64(1);
}

/** One Feistel round, which is its own inverse: from a key's low `depth` bits to its bucket, and back. */
export function feistel(remainder: u64, low: u32, depth: u32, seed: u32): u32 {
  return (low ^ (hashKey(wordsOf(remainder), seed) >>> (32 - depth))) & lowBits(depth);
}
