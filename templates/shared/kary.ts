/**
 * K-ary search of a sorted run of ranks. The run is cut into blocks of FANOUT, and each layer above
 * holds the last rank of every block below. The top layer is one block, and comes first. Each layer
 * ends in the highest rank, which is below no query: so no search leaves it, and no key is reserved.
 */
import {
  bucketWord,
  equalMask,
  lessMask,
  min,
  popcount,
  u32,
  zero,
  type Bucket,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from './keys.js';
import { highestRank } from './ranks.js';

declare const FANOUT_BITS: u32;
export const FANOUT: u32 = 1 << FANOUT_BITS;
export const BLOCK_WORDS: u32 = FANOUT * KEY_WORDS;

const MASK_WORDS: u32 = min(32, BLOCK_WORDS);
const HIGH_WORDS: u32 = 0xaaaaaaaa;

/** How many of a block's ranks are below this one. */
export function countBelow(block: Bucket, rank: Key): u32 {
  if (KEY_WORDS === 1) return popcount(lessMask(block, 0, FANOUT, rank[0]));
  let below: u32 = 0;
  for (let part = 0; part < BLOCK_WORDS / MASK_WORDS; part++) {
    const lows = lessMask(block, part * MASK_WORDS, MASK_WORDS, rank[0]);
    const highs = lessMask(block, part * MASK_WORDS, MASK_WORDS, rank[1]);
    const ties = equalMask(block, part * MASK_WORDS, MASK_WORDS, rank[1]);
    below += popcount((highs | (ties & (lows << 1))) & HIGH_WORDS);
  }
  return below;
}

export interface Seen {
  below: u32;
  /** 1 if the block has the rank, perhaps as padding. */
  hit: u32;
}

export function inspectBlock(block: Bucket, rank: Key): Seen {
  const below = countBelow(block, rank);
  const next = zero<Key>();
  let difference: u32 = 0;
  for (let word = 0; word < KEY_WORDS; word++) {
    next[word] = bucketWord(block, (below % FANOUT) * KEY_WORDS + word);
    difference |= next[word] ^ rank[word];
  }
  return { below, hit: u32(difference === 0) };
}

/** A search for the first entry that is not below `key`. */
export interface Search {
  bucket: u32;
  key: Key;
  query: u32;
  /** The block that this layer starts at. */
  layer: u32;
  /** Each entry of this layer stands for 2^shift of the run's. */
  shift: u32;
  /** Once it has ended: its result, and 1 if that entry is the key. */
  position: u32;
  hit: u32;
}

export function newSearch(key: Key, query: u32, top: u32, shift: u32): Search {
  return { bucket: top, key, query, layer: top, shift, position: 0, hit: 0 };
}

function blocksOfLayer(length: u32, shift: u32): u32 {
  return (((length - 1) >>> shift) >>> FANOUT_BITS) + 1;
}

/** Says whether the search has ended. */
export function stepDown(search: Search, seen: Seen, length: u32): boolean {
  const entry = (search.bucket - search.layer) * FANOUT + seen.below;
  if (search.shift === 0) {
    search.position = min(entry, length);
    search.hit = seen.hit & u32(entry < length);
    return true;
  }
  search.layer += blocksOfLayer(length, search.shift);
  search.shift -= FANOUT_BITS;
  search.bucket = search.layer + entry;
  return false;
}

/** Where a run lies: its top block, that layer's shift, and the position of its first entry. */
export interface Layers {
  ranks: Buffer<Key>;
  top: u32;
  shift: u32;
  first: u32;
  length: u32;
}

/** Once the entries are there. `index` counts the layers above them, and then one block of padding. */
export function writeSeparator(layers: Layers, index: u32): void {
  const above = layers.first - layers.top * FANOUT;
  if (index >= above) {
    const position = layers.length + index - above;
    if (position < blocksOfLayer(layers.length | u32(layers.length === 0), 0) * FANOUT) {
      layers.ranks[layers.first + position] = highestRank();
    }
    return;
  }
  let entry = index;
  let shift = layers.shift;
  while (entry >= blocksOfLayer(layers.length, shift) * FANOUT) {
    entry -= blocksOfLayer(layers.length, shift) * FANOUT;
    shift -= FANOUT_BITS;
  }
  let separator = highestRank();
  if (entry < (layers.length - 1) >>> shift) {
    separator = layers.ranks[layers.first + ((entry + 1) << shift) - 1];
  }
  layers.ranks[layers.top * FANOUT + index] = separator;
}
