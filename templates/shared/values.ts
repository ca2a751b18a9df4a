/** Values are stored and moved as words; only merging knows their type. */
import {
  bitcast,
  u32,
  u64,
  zero,
  type Buffer,
  type f32,
  type Words,
} from '@warpsmith/codegen/kernel';

/** A type, or a number of words. */
declare const VALUE: 'u32' | 'f32' | 'u64' | 'none' | u32;

export const HAS_VALUE = VALUE !== 'none';
/** A set's kernels carry one word that is never loaded or stored. */
const IS_ONE_WORD = VALUE === 'u32' || VALUE === 'f32' || VALUE === 'none';
export const VALUE_WORDS: u32 = IS_ONE_WORD ? 1 : VALUE === 'u64' ? 2 : VALUE;

export type Value = Words<typeof VALUE_WORDS>;

export const MERGE_LAST: u32 = 0;
export const MERGE_FIRST: u32 = 1;
export const MERGE_SUM: u32 = 2;
export const MERGE_MIN: u32 = 3;
export const MERGE_MAX: u32 = 4;
/** Added to one of the last three, these let kernels for unsigned values merge other types. */
export const MERGE_SIGNED: u32 = 8;
export const MERGE_FLOAT: u32 = 16;
/** The value is a vector of 32-bit numbers. */
export const MERGE_BY_WORD: u32 = 32;

/** Orders floats by their bits, which puts -0 below +0. A NaN sorts at the end that wins. */
function floatRank(bits: u32, merge: u32): u32 {
  if ((bits & 0x7fffffff) > 0x7f800000) return merge === MERGE_MIN ? 0 : 0xffffffff;
  return bits >= 0x80000000 ? ~bits : bits | 0x80000000;
}

/** The bit that, flipped, gives integers the order of unsigned ones. */
function signOf(code: u32): u32 {
  return u32((code & MERGE_SIGNED) !== 0) << 31;
}

function mergeWords(code: u32, stored: u32, incoming: u32): u32 {
  const merge = code % MERGE_SIGNED;
  if (VALUE === 'f32' || (code & MERGE_FLOAT) !== 0) {
    if (merge === MERGE_SUM) return bitcast<u32>(bitcast<f32>(stored) + bitcast<f32>(incoming));
    // GPUs may assume that there are no NaNs, so floats are not compared as floats.
    const isLower = floatRank(incoming, merge) < floatRank(stored, merge);
    return isLower === (merge === MERGE_MIN) ? incoming : stored;
  }
  if (merge === MERGE_SUM) return stored + incoming;
  const sign = signOf(code);
  const isBelow = (incoming ^ sign) < (stored ^ sign);
  return isBelow === (merge === MERGE_MIN) ? incoming : stored;
}

function mergePairs(code: u32, stored: u64, incoming: u64): u64 {
  const merge = code % MERGE_SIGNED;
  if (merge === MERGE_SUM) return stored + incoming;
  const sign = u64(signOf(code)) << 32;
  const isBelow = (incoming ^ sign) < (stored ^ sign);
  return isBelow === (merge === MERGE_MIN) ? incoming : stored;
}

/** A vector's numbers are merged one by one. */
export function mergeValues(code: u32, stored: Value, incoming: Value): Value {
  if (code === MERGE_LAST) return incoming;
  if (code === MERGE_FIRST) return stored;
  const merged = zero<Value>();
  if (VALUE_WORDS % 2 === 1 || (code & MERGE_BY_WORD) !== 0) {
    for (let word = 0; word < VALUE_WORDS; word++) {
      merged[word] = mergeWords(code, stored[word], incoming[word]);
    }
    return merged;
  }
  for (let pair = 0; pair < VALUE_WORDS / 2; pair++) {
    const low = 2 * pair;
    const one = bitcast<u64>([stored[low], stored[low + 1]]);
    const number = mergePairs(code, one, bitcast<u64>([incoming[low], incoming[low + 1]]));
    merged[low] = u32(number);
    merged[low + 1] = u32(number >> 32);
  }
  return merged;
}

export function valueAt(values: Buffer<Value>, position: u32): Value {
  return HAS_VALUE ? values[position] : zero<Value>();
}
