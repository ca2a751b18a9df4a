/**
 * A bucket: one plane of SLOTS words for each word of a code, then the values. It has no header, so
 * the key whose code is blank lives in the stash. A place is a slot's number plus one.
 */
import {
  bucketWord,
  equalMask,
  lowestBit,
  u32,
  zero,
  type Bucket,
  type Const,
} from '@warpsmith/codegen/kernel';
import { HAS_VALUE, VALUE_WORDS, type Value } from '../shared/values.js';
import { BUCKET_WORDS, CODE_WORDS, SLOTS, type Code, type CuckooTable } from './table.js';

const VALUES: u32 = CODE_WORDS * SLOTS;

export const NOWHERE: u32 = 0;

export function placeOf(bucket: u32, slot: u32): u32 {
  return bucket * SLOTS + slot + 1;
}

export function bucketOfPlace(place: u32): u32 {
  return (place - 1) / SLOTS;
}

export function isBlank(code: Code): boolean {
  return (code[0] | code[CODE_WORDS - 1]) === 0;
}

/** What one look at a bucket tells a request. Slots are bits. */
export interface Seen {
  hit: u32;
  holes: u32;
  /** That of the hit, or zero. */
  value: Value;
}

function slotsWith(bucket: Bucket, code: Code): u32 {
  let slots: u32 = 0xffffffff;
  for (let word = 0; word < CODE_WORDS; word++) {
    if (SLOTS === 1) slots &= u32(bucketWord(bucket, word) === code[word]);
    else slots &= equalMask(bucket, word * SLOTS, SLOTS, code[word]);
  }
  return slots;
}

/** A blank code has neither a hit nor holes. */
export function inspect(
  bucket: Bucket,
  code: Code,
  wantsValue: Const<boolean>,
  wantsHoles: Const<boolean>,
): Seen {
  const storable = -u32(!isBlank(code));
  const hit = slotsWith(bucket, code) & storable;
  const holes = wantsHoles ? slotsWith(bucket, zero<Code>()) & storable : 0;
  const value = zero<Value>();
  if (wantsValue && HAS_VALUE) {
    // A miss reads the last slot and masks it, which keeps hits and misses on one path.
    const slot = lowestBit(hit | (1 << (SLOTS - 1)));
    for (let word = 0; word < VALUE_WORDS; word++) {
      value[word] = bucketWord(bucket, VALUES + slot * VALUE_WORDS + word) & -u32(hit !== 0);
    }
  }
  return { hit, holes, value };
}

export function codeAddress(place: u32, word: u32): u32 {
  return bucketOfPlace(place) * BUCKET_WORDS + word * SLOTS + ((place - 1) % SLOTS);
}

function valueAddress(place: u32): u32 {
  return bucketOfPlace(place) * BUCKET_WORDS + VALUES + ((place - 1) % SLOTS) * VALUE_WORDS;
}

export function readCode(table: CuckooTable, place: u32): Code {
  const code = zero<Code>();
  for (let word = 0; word < CODE_WORDS; word++)
    code[word] = table.buckets[codeAddress(place, word)];
  return code;
}

export function writeCode(table: CuckooTable, place: u32, code: Code): void {
  for (let word = 0; word < CODE_WORDS; word++)
    table.buckets[codeAddress(place, word)] = code[word];
}

export function readValue(table: CuckooTable, place: u32): Value {
  const value = zero<Value>();
  if (!HAS_VALUE) return value;
  for (let word = 0; word < VALUE_WORDS; word++) {
    value[word] = table.buckets[valueAddress(place) + word];
  }
  return value;
}

export function writeValue(table: CuckooTable, place: u32, value: Value): void {
  if (!HAS_VALUE) return;
  for (let word = 0; word < VALUE_WORDS; word++) {
    table.buckets[valueAddress(place) + word] = value[word];
  }
}

export function liveSlots(table: CuckooTable, bucket: u32): u32 {
  let live: u32 = 0;
  for (let slot: u32 = 0; slot < SLOTS; slot++) {
    live |= u32(!isBlank(readCode(table, placeOf(bucket, slot)))) << slot;
  }
  return live;
}
