/**
 * A compact iceberg set, as lines of 16 words. A key has one primary bucket of 32 slots: a line of
 * half words, or two lines of whole ones. Behind it are two secondary buckets of a line each. A slot
 * holds a key's remainder and a tag, is written once, and is empty while it is 0.
 */
import { u32, u64, type Buffer } from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO } from '../shared/bits.js';
import { type Key } from '../shared/keys.js';
import { feistel, numberOf, wordsOf } from '../shared/quotient.js';

export const LINE_WORDS: u32 = 16;
const PRIMARY_SLOTS: u32 = 32;
/** There is a secondary bucket for every four primary ones. */
const SECONDARY_SHIFT: u32 = 2;
/** A secondary slot's tag says which of the key's two buckets this is: 1 or 2. */
const TAG_BITS: u32 = 2;

export interface Iceberg {
  lines: Buffer<u32>;
  /** There are 2^depth primary buckets. */
  depth: u32;
  /** Primary slots are half words: the low halves of the line, and then the high ones. */
  narrow: boolean;
  seed: u32;
}

/** A bucket's first line, and what a slot of it would hold for a key. */
export interface Spot {
  line: u32;
  code: u32;
}

function linesShift(table: Iceberg): u32 {
  return table.narrow ? 0 : 1;
}

export function firstSecondary(table: Iceberg): u32 {
  return 1 << (table.depth + linesShift(table));
}

export function primarySpot(table: Iceberg, key: Key): Spot {
  const remainder = numberOf(key) >> table.depth;
  const bucket = feistel(remainder, key[0], table.depth, table.seed);
  return { line: bucket << linesShift(table), code: u32(remainder) * 2 + 1 };
}

export function secondarySpot(table: Iceberg, key: Key, tag: u32): Spot {
  const depth = table.depth - SECONDARY_SHIFT;
  const remainder = numberOf(key) >> depth;
  const bucket = feistel(remainder, key[0], depth, table.seed + tag * GOLDEN_RATIO);
  return { line: firstSecondary(table) + bucket, code: (u32(remainder) << TAG_BITS) | tag };
}

export function hasHalves(table: Iceberg, line: u32): boolean {
  return table.narrow && line < firstSecondary(table);
}

export function slotsIn(table: Iceberg, line: u32): u32 {
  return hasHalves(table, line) ? PRIMARY_SLOTS : LINE_WORDS;
}

/** From the word that holds it. Slots from 16 on are high halves. */
export function codeIn(word: u32, slot: u32, halves: boolean): u32 {
  return halves ? (word >>> (slot & 16)) & 0xffff : word;
}

export function wordOf(line: u32, slot: u32): u32 {
  return line * LINE_WORDS + (slot % LINE_WORDS);
}

export function keyOf(table: Iceberg, line: u32, code: u32): Key {
  const isPrimary = line < firstSecondary(table);
  const depth = isPrimary ? table.depth : table.depth - SECONDARY_SHIFT;
  const bucket = isPrimary ? line >>> linesShift(table) : line - firstSecondary(table);
  const tag = isPrimary ? 0 : code % (1 << TAG_BITS);
  const remainder = u64(code >>> (isPrimary ? 1 : TAG_BITS));
  const low = feistel(remainder, bucket, depth, table.seed + tag * GOLDEN_RATIO);
  return wordsOf((remainder << depth) | u64(low));
}
