/** Keys are opaque words, so signed and unsigned keys of one width share their kernels. */
import { type u32, type Words } from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, mix } from './bits.js';

export declare const KEY_WORDS: u32;
/** A hash function's name, or the text of `hash`. */
declare const HASH: string;

export type Key = Words<typeof KEY_WORDS>;

declare function hash(key: Key): u32;

export function sameKey(a: Key, b: Key): boolean {
  let difference: u32 = 0;
  for (let word = 0; word < KEY_WORDS; word++) difference |= a[word] ^ b[word];
  return difference === 0;
}

/** Well mixed whatever the table's own hash is, for scratch tables and sampling. */
export function mixKey(key: Key, seed: u32): u32 {
  let hash = seed;
  for (let word = 0; word < KEY_WORDS; word++) hash = mix(hash ^ key[word]);
  return hash;
}

/** XXH32 of the key's bytes. */
function xxhash(key: Key, seed: u32): u32 {
  let hash = seed + 0x165667b1 + KEY_WORDS * 4;
  for (let word = 0; word < KEY_WORDS; word++) {
    hash += key[word] * 0xc2b2ae3d;
    hash = ((hash << 17) | (hash >>> 15)) * 0x27d4eb2f;
  }
  hash = (hash ^ (hash >>> 15)) * 0x85ebca77;
  hash = (hash ^ (hash >>> 13)) * 0xc2b2ae3d;
  return hash ^ (hash >>> 16);
}

/** The spec's hash function. Tables use its high bits. */
export function hashKey(key: Key, seed: u32): u32 {
  if (HASH === 'murmur3') return mixKey(key, seed);
  if (HASH === 'xxhash') return xxhash(key, seed);
  if (HASH === 'identity') return key[KEY_WORDS - 1] ^ seed;
  // A user's hash may vary in any of its bits, and knows no seed.
  if (HASH !== 'fibonacci') return mix(hash(key) ^ seed);
  let product = seed;
  for (let word = 0; word < KEY_WORDS; word++) product = (product + key[word]) * GOLDEN_RATIO;
  return product;
}
