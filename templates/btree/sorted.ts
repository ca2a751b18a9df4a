/** The kernels of a static index over sorted keys. Every query is a search for a lower bound. */
import {
  WORKGROUP_SIZE,
  barrier,
  max,
  min,
  serve,
  tally,
  u32,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import {
  BLOCK_WORDS,
  inspectBlock,
  newSearch,
  stepDown,
  writeSeparator,
  type Layers,
} from '../shared/kary.js';
import { sameKey, type Key } from '../shared/keys.js';
import { flipped, highestRank, isBelow, rankAfter } from '../shared/ranks.js';

export const WANTS_LOWER: u32 = 0;
export const WANTS_UPPER: u32 = 1;
/** The lower bound of a key that is present, and else 0. */
export const WANTS_MATCH: u32 = 2;

/** The top levels of the binary search, which a workgroup keeps in its own memory. */
const PINNED: u32 = 1024;

export interface Queries {
  keys: Buffer<Key>;
  flip: u32;
  wants: u32;
  /** Query `i` is answered at `order[i]`, if `reordered`. */
  order: Buffer<u32>;
  reordered: boolean;
  positions: Buffer<u32>;
  found: Buffer<u8>;
}

/** Counts the keys that are below the one before them. */
export function copyRanks(
  index: ItemIndex,
  keys: Buffer<Key>,
  flip: u32,
  layers: Layers,
  falls: Buffer<u32>,
): void {
  const rank = flipped(keys[index], flip);
  layers.ranks[layers.first + index] = rank;
  tally(falls, 0, u32(isBelow(rank, flipped(keys[max(index, 1) - 1], flip))));
}

export function readKeys(index: ItemIndex, layers: Layers, flip: u32, keys: Buffer<Key>): void {
  keys[index] = flipped(layers.ranks[layers.first + index], flip);
}

export function writeSeparators(index: ItemIndex, layers: Layers): void {
  writeSeparator(layers, index);
}

/** An upper bound is the lower bound of the next rank, which wraps to 0 past the highest. */
function soughtBy(queries: Queries, query: u32): Key {
  const rank = flipped(queries.keys[query], queries.flip);
  return queries.wants === WANTS_UPPER ? rankAfter(rank) : rank;
}

function answer(
  queries: Queries,
  query: u32,
  sought: Key,
  position: u32,
  hit: u32,
  length: u32,
): void {
  const to = queries.reordered ? queries.order[query] : query;
  if (queries.wants === WANTS_MATCH) {
    queries.positions[to] = position & -hit;
    queries.found[to] = hit;
  } else {
    const wrapped = queries.wants === WANTS_UPPER && sameKey(sought, rankAfter(highestRank()));
    queries.positions[to] = wrapped ? length : position;
  }
}

/** `words` is `layers.ranks`, as blocks of words. */
export function searchKary(
  index: ItemIndex,
  words: Buffer<u32>,
  layers: Layers,
  queries: Queries,
): void {
  const search = newSearch(soughtBy(queries, index), index, layers.top, layers.shift);
  serve(
    words,
    BLOCK_WORDS,
    search,
    (block, rank) => inspectBlock(block, rank),
    (seen) => stepDown(search, seen, layers.length),
  );
  answer(queries, search.query, search.key, search.position, search.hit, layers.length);
}

/** Among `count` ranks from `first` on. Its steps do not depend on the key, so lanes keep together. */
function lowerBound(ranks: Buffer<Key>, first: u32, count: u32, sought: Key): u32 {
  let low = first;
  for (let left = count; left > 0; left /= 2) {
    low += (left - left / 2) & -u32(isBelow(ranks[low + left / 2], sought));
  }
  return low;
}

/** A workgroup serves `share` neighbouring queries, so that it pins its keys once for many. */
export function searchBinary(
  group: GroupIndex,
  lane: LocalIndex,
  layers: Layers,
  queries: Queries,
  count: u32,
  share: u32,
): void {
  const pinned = workgroupArray<Key>(PINNED);
  const spacing = layers.length / PINNED + 1;
  const pins = layers.length / spacing;
  for (let pin = lane; pin < pins; pin += WORKGROUP_SIZE) {
    pinned[pin] = layers.ranks[(pin + 1) * spacing - 1];
  }
  barrier();
  const end = min(count, (group + 1) * share);
  for (let query = group * share + lane; query < end; query += WORKGROUP_SIZE) {
    const sought = soughtBy(queries, query);
    const first = lowerBound(pinned, 0, pins, sought) * spacing;
    const position = lowerBound(
      layers.ranks,
      first,
      min(spacing - 1, layers.length - first),
      sought,
    );
    const hit = position < layers.length && sameKey(layers.ranks[position], sought);
    answer(queries, query, sought, position, u32(hit), layers.length);
  }
}

/** Empties the ranges whose bounds are reversed. */
export function clampEnds(index: ItemIndex, starts: Buffer<u32>, ends: Buffer<u32>): void {
  ends[index] = max(starts[index], ends[index]);
}
