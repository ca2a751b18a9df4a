/** Ordered queries. Each merges the levels as it goes, from the cursors that `seek` gave it. */
import { u32, u64, zero, type Buffer, type ItemIndex, type u8 } from '@warpsmith/codegen/kernel';
import { sameKey, type Key } from '../shared/keys.js';
import {
  addEntry,
  isHopeless,
  writeTotal,
  type Addends,
  type Ranges,
  type Total,
  type Watch,
} from '../shared/ranges.js';
import { flipped, highestRank, isBelow } from '../shared/ranks.js';
import {
  LEVEL_FIRST,
  LEVEL_LENGTH,
  NO_ENTRY,
  about,
  copyValue,
  isLive,
  rankAt,
  type Stack,
} from './levels.js';

/** Invocation `i` serves query `first + i`. It has a word for each level. */
export interface Cursors {
  words: Buffer<u32>;
  first: u32;
}

/** The entry that a cursor would pass next, or NO_ENTRY. */
function nextTo(stack: Stack, cursor: u32, level: u32, above: boolean): u32 {
  const last = above ? about(stack, level, LEVEL_LENGTH) : 0;
  if (cursor === last) return NO_ENTRY;
  return about(stack, level, LEVEL_FIRST) + cursor - u32(!above);
}

/** Moves a query's cursors past the nearest key up to `bound`, again and again until it is live. */
function nextLive(stack: Stack, cursors: Cursors, index: u32, bound: Key, above: boolean): u32 {
  const own = index * stack.levelCount;
  let entry = NO_ENTRY;
  for (let isDead = true; isDead;) {
    let nearest = bound;
    for (let level: u32 = 0; level < stack.levelCount; level++) {
      const next = nextTo(stack, cursors.words[own + level], level, above);
      if (next === NO_ENTRY) continue;
      const rank = rankAt(stack, next);
      if (above ? isBelow(rank, nearest) : isBelow(nearest, rank)) nearest = rank;
    }
    entry = NO_ENTRY;
    isDead = false;
    for (let level: u32 = 0; level < stack.levelCount; level++) {
      let newest = NO_ENTRY;
      let next = nextTo(stack, cursors.words[own + level], level, above);
      while (next !== NO_ENTRY && sameKey(rankAt(stack, next), nearest)) {
        if (next < newest) newest = next;
        cursors.words[own + level] += above ? 1 : 0xffffffff;
        next = nextTo(stack, cursors.words[own + level], level, above);
      }
      if (newest === NO_ENTRY) continue;
      entry = newest;
      isDead = !isLive(stack, level, newest);
    }
  }
  return entry;
}

export function countRanges(
  index: ItemIndex,
  stack: Stack,
  cursors: Cursors,
  ranges: Ranges,
  watch: Watch,
  counts: Buffer<u32>,
): void {
  const high = flipped(ranges.highs[cursors.first + index], stack.flip);
  let count: u32 = 0;
  while (count < ranges.limit) {
    const entry = nextLive(stack, cursors, index, high, true);
    if (entry === NO_ENTRY) break;
    count++;
    if (isHopeless(watch, count - 1, count)) break;
  }
  counts[cursors.first + index] = count;
}

/** The offsets say where each range ends, so it needs no bound. */
export function copyRanges(
  index: ItemIndex,
  stack: Stack,
  cursors: Cursors,
  offsets: Buffer<u32>,
  keys: Buffer<Key>,
  values: Buffer<u32>,
): void {
  const query = cursors.first + index;
  for (let position = offsets[query]; position < offsets[query + 1]; position++) {
    const entry = nextLive(stack, cursors, index, highestRank(), true);
    if (entry === NO_ENTRY) return;
    keys[position] = flipped(rankAt(stack, entry), stack.flip);
    copyValue(stack, entry, values, position);
  }
}

export function sumRanges(
  index: ItemIndex,
  stack: Stack,
  cursors: Cursors,
  ranges: Ranges,
  addends: Addends,
): void {
  const high = flipped(ranges.highs[cursors.first + index], stack.flip);
  const total: Total = { low: u64(0), high: 0 };
  while (true) {
    const entry = nextLive(stack, cursors, index, high, true);
    if (entry === NO_ENTRY) break;
    addEntry(total, addends, stack.values, entry * stack.valueWords);
  }
  writeTotal(total, addends, cursors.first + index);
}

export function neighbour(
  index: ItemIndex,
  stack: Stack,
  cursors: Cursors,
  keys: Buffer<Key>,
  above: boolean,
  keysOut: Buffer<Key>,
  values: Buffer<u32>,
  found: Buffer<u8>,
): void {
  const query = cursors.first + index;
  const rank = flipped(keys[query], stack.flip);
  let bound = zero<Key>();
  if (above) bound = highestRank();
  let entry = NO_ENTRY;
  // A lower bound stands before the key itself, so going up may meet that first.
  for (let again = true; again;) {
    entry = nextLive(stack, cursors, index, bound, above);
    again = entry !== NO_ENTRY && sameKey(rankAt(stack, entry), rank);
  }
  let nearest = zero<Key>();
  if (entry !== NO_ENTRY) nearest = flipped(rankAt(stack, entry), stack.flip);
  keysOut[query] = nearest;
  copyValue(stack, entry, values, query);
  found[query] = u32(entry !== NO_ENTRY);
}
