/**
 * Ordered structures hold each key as its rank: the unsigned number of the same order. `flip` is the
 * sign bit for signed keys, and otherwise 0.
 */
import { bitcast, u32, u64, zero } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from './keys.js';

/** From a key to its rank, and back. */
export function flipped(key: Key, flip: u32): Key {
  if (KEY_WORDS === 1) return [key[0] ^ flip];
  return [key[0], key[1] ^ flip];
}

export function isBelow(a: Key, b: Key): boolean {
  return KEY_WORDS === 1 ? a[0] < b[0] : bitcast<u64>(a) < bitcast<u64>(b);
}

export function highestRank(): Key {
  const rank = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) rank[word] = 0xffffffff;
  return rank;
}

/** These wrap at the ends. */
export function rankAfter(rank: Key): Key {
  if (KEY_WORDS === 1) return [rank[0] + 1];
  return [rank[0] + 1, rank[1] + u32(rank[0] === 0xffffffff)];
}

export function rankBefore(rank: Key): Key {
  if (KEY_WORDS === 1) return [rank[0] - 1];
  return [rank[0] - 1, rank[1] - u32(rank[0] === 0)];
}
