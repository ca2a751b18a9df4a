/**
 * One Feistel round splits a key into its bucket and a remainder, and can be undone. A slot holds the
 * remainder above a tag, which is the choice plus one: keys in one bucket by different choices may
 * have the same remainder, and the tag is also what keeps a full slot from being 0.
 */
import { bitcast, u32, u64 } from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, lowBits } from '../shared/bits.js';
import { KEY_WORDS, hashKey, type Key } from '../shared/keys.js';
import { CODE_WORDS, type Code, type CuckooTable } from './table.js';

const TAG_BITS: u32 = 2;

function numberOf(key: Key): u64 {
  return KEY_WORDS === 1 ? u64(key[0]) : bitcast<u64>(key);
}

function wordsOf(number: u64): Key {
  if (KEY_WORDS === 1) return [u32(number)];
  return bitcast<Key>(number);
}

export function fits(table: CuckooTable, key: Key): boolean {
  return numberOf(key) >> (table.keyBits - 1) <= u64(1);
}

function round(table: CuckooTable, remainder: u64, choice: u32, low: u32): u32 {
  const hash = hashKey(wordsOf(remainder), table.seed + choice * GOLDEN_RATIO);
  return (low ^ (hash >>> (32 - table.depth))) & lowBits(table.depth);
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
