/** One pass of a radix sort over a bucket that fits in the cache. */
import {
  copyWords,
  keepApart,
  min,
  zero,
  type Buffer,
  type Const,
  type u32,
} from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { clearCounts, countBlock, sumCounts } from './cpu-counts.js';
import { BATCH, BLOCK, bitsOfBlock, blockAt, type Batch } from './cpu-digits.js';

export interface Items {
  keys: Buffer<Key>;
  values: Buffer<u32>;
}

/** One pass over a bucket of `size` items, from one place to another. */
export interface Pass {
  from: u32;
  to: u32;
  size: u32;
  order: u32;
  firstBit: u32;
  mask: u32;
}

/** Moves `COUNT` items, from item `item` of the block that starts at `first`. */
function moveBatch(
  COUNT: Const<u32>,
  VALUE_WORDS: Const<u32>,
  source: Items,
  target: Items,
  first: u32,
  item: u32,
  last: u32,
  block: Buffer<u32>,
  cursors: Buffer<u32>,
): void {
  const places = zero<Batch>();
  for (let i = 0; i < COUNT; i++) places[i] = block[item + i];
  for (let i = 0; i < COUNT; i++) {
    const place = cursors[places[i]];
    cursors[places[i]] = place + 1;
    // The caller can reach the output, and so change keys that have been counted.
    places[i] = min(place, last);
  }
  for (let i = 0; i < COUNT; i++) {
    const from = first + item + i;
    target.keys[places[i]] = source.keys[from];
    if (VALUE_WORDS > 0) {
      copyWords(
        target.values,
        places[i] * VALUE_WORDS,
        source.values,
        from * VALUE_WORDS,
        VALUE_WORDS,
      );
    }
  }
}

function moveBlock(
  VALUE_WORDS: Const<u32>,
  source: Items,
  target: Items,
  first: u32,
  count: u32,
  last: u32,
  block: Buffer<u32>,
  cursors: Buffer<u32>,
): void {
  keepApart();
  if (count < BLOCK) {
    for (let item: u32 = 0; item < count; item++)
      moveBatch(1, VALUE_WORDS, source, target, first, item, last, block, cursors);
    return;
  }
  for (let item: u32 = 0; item < BLOCK; item += BATCH) {
    moveBatch(BATCH, VALUE_WORDS, source, target, first, item, last, block, cursors);
  }
}

/** Moves nothing, and returns false, if all the items have the same digit. */
export function splitBucket(
  source: Items,
  target: Items,
  pass: Pass,
  valueWords: u32,
  block: Buffer<u32>,
  counts: Buffer<u32>,
): boolean {
  const end = pass.from + pass.size;
  clearCounts(pass.mask, counts);
  for (let at = pass.from; at < end; at += blockAt(at, end)) {
    bitsOfBlock(source.keys, at, blockAt(at, end), pass.order, pass.firstBit, pass.mask, block);
    countBlock(block, blockAt(at, end), pass.mask, counts);
  }
  sumCounts(pass.mask, counts);
  let place = pass.to;
  for (let digit: u32 = 0; digit <= pass.mask; digit++) {
    const count = counts[digit];
    if (count === pass.size) return false;
    counts[digit] = place;
    place += count;
  }
  for (let at = pass.from; at < end; at += blockAt(at, end)) {
    const count = blockAt(at, end);
    bitsOfBlock(source.keys, at, count, pass.order, pass.firstBit, pass.mask, block);
    if (valueWords === 0) moveBlock(0, source, target, at, count, place - 1, block, counts);
    else if (valueWords === 1) moveBlock(1, source, target, at, count, place - 1, block, counts);
    else moveBlock(2, source, target, at, count, place - 1, block, counts);
  }
  return true;
}
