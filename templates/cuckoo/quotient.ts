/**
 * A slot holds a key's remainder above a tag, which is the choice plus one: keys in one bucket by
 * different choices may have the same remainder, and the tag also keeps a full slot from being 0.
 */
import { bitcast, u32, u64 } from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, lowBits } from '../shared/bits.js';
import { type Key } from '../shared/keys.js';
import { feistel, fitsIn, numberOf, wordsOf } from '../shared/quotient.js';
import { CODE_WORDS, type Code, type CuckooTable } from './table.js';

const TAG_BITS: u32 = 2;

export function fits(table: CuckooTable, key: Key): boolean {
  return fitsIn(key, table.keyBits);
}

function round(table: CuckooTable, remainder: u64, choice: u32, low: u32): u32 {
  return feistel(remainder, low, table.depth, table.seed + choice * GOLDEN_RATIO);
}

export function quotientBucket(table: CuckooTable, key: Key, choice: u32): u32 {
  return round(table, numberOf(key) >> table.depth, choice, key[0]);
}

export function quotientCode(table: CuckooTable, key: Key, choice: u32): Code {
  const code = ((numberOf(key) >> table.depth) << TAG_BITS) | u64(choice + 1);
  if (CODE_WORDS === 1) return [u32(code)];
  return bitcast<Code>(code);
}

export function quotientChoice(code: Code): u32 {
  return (code[0] & lowBits(TAG_BITS)) - 1;
}

export function quotientKey(table: CuckooTable, bucket: u32, code: Code): Key {
  const remainder = (CODE_WORDS === 1 ? u64(code[0]) : bitcast<u64>(code)) >> TAG_BITS;
  const low = round(table, remainder, quotientChoice(code), bucket);
  return wordsOf((remainder << table.depth) | u64(low));
}
