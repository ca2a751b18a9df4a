/** Values are stored and moved as words; only merging knows their type. */
import {
  bitcast,
  u32,
  u64,
  zero,
  type Buffer,
  type f32,
  type SpecType,
  type Words,
} from '@warpsmith/codegen/kernel';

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
/** Added to one of the last three, these let kernels for unsigned values merge other types. */
export const MERGE_SIGNED: u32 = 8;
export const MERGE_FLOAT: u32 = 16;

/** Orders floats by their bits, which puts -0 below +0. A NaN sorts at the end that wins. */
function floatRank(bits: u32, merge: u32): u32 {
  if ((bits & 0x7fffffff) > 0x7f800000) return merge === MERGE_MIN ? 0 : 0xffffffff;
  return bits >= 0x80000000 ? ~bits : bits | 0x80000000;
}

/** An integer as an unsigned one of the same order. */
function integerRank(value: Value, isSigned: boolean): u64 {
  const sign = u32(isSigned) << 31;
  if (VALUE_WORDS === 1) return u64(value[0] ^ sign);
  return bitcast<u64>(value) ^ (u64(sign) << 32);
}

export function mergeValues(code: u32, stored: Value, incoming: Value): Value {
  if (code === MERGE_LAST) return incoming;
  if (code === MERGE_FIRST) return stored;
  const merge = code % MERGE_SIGNED;
  if (VALUE_WORDS === 1) {
    if (VALUE === 'f32' || (code & MERGE_FLOAT) !== 0) {
      if (merge === MERGE_SUM) return bitcast<Value>(bitcast<f32>(stored) + bitcast<f32>(incoming));
      // GPUs may assume that there are no NaNs, so floats are not compared as floats.
      const isLower = floatRank(incoming[0], merge) < floatRank(stored[0], merge);
      return isLower === (merge === MERGE_MIN) ? incoming : stored;
    }
  }
  if (merge === MERGE_SUM) {
    return bitcast<Value>(bitcast<Scalar>(stored) + bitcast<Scalar>(incoming));
  }
  const isSigned = VALUE === 'i32' || VALUE === 'i64' || (code & MERGE_SIGNED) !== 0;
  const isBelow = integerRank(incoming, isSigned) < integerRank(stored, isSigned);
  return isBelow === (merge === MERGE_MIN) ? incoming : stored;
}

export function valueAt(values: Buffer<Value>, position: u32): Value {
  return HAS_VALUE ? values[position] : zero<Value>();
}
