/**
 * The levels lie in one stack, oldest first, each a sorted run with its k-ary layers. Of equal keys,
 * the newest comes first in its level, and a newer level hides an older one. A tombstone is marked.
 */
import { zero, type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';

/** A level's words in the directory, which is at the start of `ranks` to spare a binding. */
export const LEVEL_TOP: u32 = 0;
export const LEVEL_SHIFT: u32 = 1;
export const LEVEL_FIRST: u32 = 2;
export const LEVEL_LENGTH: u32 = 3;
/** Its tombstones. Without any, its marks mean nothing. */
export const LEVEL_TOMBSTONES: u32 = 4;
export const LEVEL_WORDS: u32 = 5;
/** Each level is of another power of two. */
export const DIRECTORY_WORDS: u32 = 32 * LEVEL_WORDS;

/** An entry has the same position in `ranks`, `values` and `marks`. */
export interface Stack {
  ranks: Buffer<u32>;
  values: Buffer<u32>;
  marks: Buffer<u32>;
  levelCount: u32;
  valueWords: u32;
  flip: u32;
}

export function about(stack: Stack, level: u32, word: u32): u32 {
  return stack.ranks[level * LEVEL_WORDS + word];
}

export function rankAt(stack: Stack, entry: u32): Key {
  const rank = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) rank[word] = stack.ranks[entry * KEY_WORDS + word];
  return rank;
}

export function isLive(stack: Stack, level: u32, entry: u32): boolean {
  return about(stack, level, LEVEL_TOMBSTONES) === 0 || stack.marks[entry] === 0;
}

export const NO_ENTRY: u32 = 0xffffffff;

/** Zeros for NO_ENTRY. */
export function copyValue(stack: Stack, entry: u32, out: Buffer<u32>, to: u32): void {
  for (let word: u32 = 0; word < stack.valueWords; word++) {
    const read = entry === NO_ENTRY ? 0 : stack.values[entry * stack.valueWords + word];
    out[to * stack.valueWords + word] = read;
  }
}
