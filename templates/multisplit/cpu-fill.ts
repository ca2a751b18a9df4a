/** The loops that put a block's items into the slots of their digits. */
import {
  compressWords,
  copyWords,
  equalWords,
  keepApart,
  min,
  zero,
  type Buffer,
  type Const,
  type u32,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { type Column } from './cpu-columns.js';
import { BATCH, BLOCK, LINE, type Batch } from './cpu-digits.js';
import { NARROW_SLOT, drainSlot } from './cpu-stage.js';
import { type Moves } from './moves.js';

/** Each of the low 8 bits, twice. */
function doubled(bits: u32): u32 {
  let spread = bits & 0xff;
  spread = (spread | (spread << 4)) & 0x0f0f;
  spread = (spread | (spread << 2)) & 0x3333;
  return ((spread | (spread << 1)) & 0x5555) * 3;
}

/** Which words of one vector of items to keep, out of a mask of 16 items. */
function wordsKept(WORDS: Const<u32>, equal: u32, part: u32): u32 {
  return WORDS === 1 ? equal : doubled(equal >>> (8 * part));
}

/** For few digits: picks out one digit's items a vector at a time. */
export function compressBlock(
  WORDS: Const<u32>,
  digit: u32,
  count: u32,
  block: Buffer<u32>,
  items: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  let cursor = marks[digit];
  for (let item: u32 = 0; item < count; item += LINE) {
    const equal = equalWords(block, item, digit);
    for (let part = 0; part < WORDS; part++) {
      const from = item * WORDS + part * LINE;
      const added = compressWords(stage, cursor, items, from, wordsKept(WORDS, equal, part));
      cursor += added;
    }
  }
  marks[digit] = cursor;
}

/** The commonest case, a whole block of keys in two digits, in one loop straight from the input. */
export function partitionKeys(
  keys: Buffer<Key>,
  first: u32,
  block: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  let low = marks[0];
  let high = marks[1];
  for (let item: u32 = 0; item < BLOCK; item += LINE) {
    const equal = equalWords(block, item, 0);
    for (let part = 0; part < KEY_WORDS; part++) {
      const from = (first + item) * KEY_WORDS + part * LINE;
      const kept = wordsKept(KEY_WORDS, equal, part);
      const lows = compressWords(stage, low, keys, from, kept);
      compressWords(stage, high, keys, from, ~kept);
      low += lows;
      high += LINE - lows;
    }
  }
  marks[0] = low;
  marks[1] = high;
}

/** Stages a whole block in wide slots. */
export function fillWideSlots(
  WORDS: Const<u32>,
  block: Buffer<u32>,
  items: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  keepApart();
  for (let item: u32 = 0; item < BLOCK; item += BATCH) {
    const places = zero<Batch>();
    for (let i = 0; i < BATCH; i++) places[i] = block[item + i];
    for (let i = 0; i < BATCH; i++) {
      const cursor = marks[places[i]];
      marks[places[i]] = cursor + WORDS;
      places[i] = cursor;
    }
    for (let i = 0; i < BATCH; i++) {
      for (let word = 0; word < WORDS; word++)
        stage[places[i] + word] = items[(item + i) * WORDS + word];
    }
  }
}

/** Stages a whole block in narrow slots. */
export function fillNarrowSlots(
  WORDS: Const<u32>,
  moves: Moves,
  column: Column,
  block: Buffer<u32>,
  items: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  keepApart();
  // Half batches, since few registers outlive the call that drains a slot.
  for (let item: u32 = 0; item < BLOCK; item += BATCH / 2) {
    const digits = zero<Batch>();
    for (let i = 0; i < BATCH / 2; i++) digits[i] = block[item + i];
    for (let i = 0; i < BATCH / 2; i++) {
      const cursor = marks[digits[i]];
      marks[digits[i]] = cursor + WORDS;
      for (let word = 0; word < WORDS; word++)
        stage[cursor + word] = items[(item + i) * WORDS + word];
      if ((cursor + WORDS) % NARROW_SLOT === 0)
        drainSlot(moves, column, NARROW_SLOT, digits[i], stage, marks);
    }
  }
}

/** Stages `count` items of one digit, in slots of either size. */
export function appendRun(
  moves: Moves,
  column: Column,
  size: u32,
  first: u32,
  count: u32,
  block: Buffer<u32>,
  items: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  const digit = block[first];
  const slotEnd = (digit + 1) * size;
  const end = (first + count) * column.words;
  for (let word = first * column.words; word < end;) {
    const taken = min(end - word, slotEnd - marks[digit]);
    copyWords(stage, marks[digit], items, word, taken);
    marks[digit] += taken;
    word += taken;
    if (marks[digit] === slotEnd) drainSlot(moves, column, size, digit, stage, marks);
  }
}
