/** Values are stored and moved as words; only merging knows their type. */
import { bitcast, max, min, type SpecType, type u32, type Words } from '@warpsmith/codegen/kernel';

declare const VALUE: 'u32' | 'i32' | 'f32' | 'u64' | 'i64' | 'none';

export const HAS_VALUE = VALUE !== 'none';
/** A set's kernels carry one word that is never loaded or stored. */
export const VALUE_WORDS: u32 = VALUE === 'u64' || VALUE === 'i64' ? 2 : 1;

export type Value = Words<typeof VALUE_WORDS>;
type Scalar = SpecType<'VALUE'>;

export const MERGE_LAST: u32 = 0;
export const MERGE_FIRST: u32 = 1;
export const MERGE_SUM: u32 = 2;
export const MERGE_MIN: u32 = 3;
export const MERGE_MAX: u32 = 4;

/** Orders floats by their bits, which puts -0 below +0. A NaN sorts at the end that wins. */
function floatRank(bits: u32, merge: u32): u32 {
  if ((bits & 0x7fffffff) > 0x7f800000) return merge === MERGE_MIN ? 0 : 0xffffffff;
  return bits >= 0x80000000 ? ~bits : bits | 0x80000000;
}

export function mergeValues(merge: u32, stored: Value, incoming: Value): Value {
  if (merge === MERGE_LAST) return incoming;
  if (merge === MERGE_FIRST) return stored;
  const a = bitcast<Scalar>(stored);
  const b = bitcast<Scalar>(incoming);
  if (merge === MERGE_SUM) return bitcast<Value>(a + b);
  if (VALUE === 'f32') {
    // GPUs may assume that there are no NaNs, so floats are not compared as floats.
    const isLower = floatRank(incoming[0], merge) < floatRank(stored[0], merge);
    return isLower === (merge === MERGE_MIN) ? incoming : stored;
  }
  return bitcast<Value>(merge === MERGE_MIN ? min(a, b) : max(a, b));
}
