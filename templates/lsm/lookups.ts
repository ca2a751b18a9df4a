/** Searches, which go through the levels newest first. There is at least one level. */
import { serve, u32, type Buffer, type ItemIndex, type u8 } from '@warpsmith/codegen/kernel';
import {
  BLOCK_WORDS,
  inspectBlock,
  newSearch,
  stepDown,
  type Search,
  type Seen,
} from '../shared/kary.js';
import { type Key } from '../shared/keys.js';
import { flipped } from '../shared/ranks.js';
import {
  LEVEL_FIRST,
  LEVEL_LENGTH,
  LEVEL_SHIFT,
  LEVEL_TOP,
  NO_ENTRY,
  about,
  copyValue,
  isLive,
  type Stack,
} from './levels.js';

/** Until a search has ended, its position is the level that it is in. */
function startAt(stack: Stack, search: Search, level: u32): void {
  search.bucket = about(stack, level, LEVEL_TOP);
  search.layer = search.bucket;
  search.shift = about(stack, level, LEVEL_SHIFT);
  search.position = level;
}

/** Ends with the live entry as its position, or NO_ENTRY. */
function stepFind(stack: Stack, search: Search, seen: Seen): boolean {
  const level = search.position;
  if (!stepDown(search, seen, about(stack, level, LEVEL_LENGTH))) return false;
  if (search.hit === 0 && level > 0) {
    startAt(stack, search, level - 1);
    return false;
  }
  search.position += about(stack, level, LEVEL_FIRST);
  if (search.hit === 0 || !isLive(stack, level, search.position)) search.position = NO_ENTRY;
  return true;
}

export function find(
  index: ItemIndex,
  stack: Stack,
  keys: Buffer<Key>,
  wantsValues: boolean,
  values: Buffer<u32>,
  found: Buffer<u8>,
): void {
  const search = newSearch(flipped(keys[index], stack.flip), index, 0, 0);
  startAt(stack, search, stack.levelCount - 1);
  serve(
    stack.ranks,
    BLOCK_WORDS,
    search,
    (block, rank) => inspectBlock(block, rank),
    (seen) => stepFind(stack, search, seen),
  );
  if (wantsValues) copyValue(stack, search.position, values, search.query);
  found[search.query] = u32(search.position !== NO_ENTRY);
}

function stepSeek(stack: Stack, search: Search, seen: Seen, cursors: Buffer<u32>): boolean {
  const level = search.position;
  if (!stepDown(search, seen, about(stack, level, LEVEL_LENGTH))) return false;
  cursors[search.query * stack.levelCount + level] = search.position;
  if (level > 0) startAt(stack, search, level - 1);
  return level === 0;
}

/** Gives the keys from `first` on a cursor in each level: their lower bound there. */
export function seek(
  index: ItemIndex,
  stack: Stack,
  keys: Buffer<Key>,
  first: u32,
  cursors: Buffer<u32>,
): void {
  const search = newSearch(flipped(keys[first + index], stack.flip), index, 0, 0);
  startAt(stack, search, stack.levelCount - 1);
  serve(
    stack.ranks,
    BLOCK_WORDS,
    search,
    (block, rank) => inspectBlock(block, rank),
    (seen) => stepSeek(stack, search, seen, cursors),
  );
}
