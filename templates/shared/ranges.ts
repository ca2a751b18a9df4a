/** What the range queries of every ordered map share. */
import {
  atomicAdd,
  bitcast,
  i32,
  i64,
  tally,
  u32,
  u64,
  type Buffer,
  type f32,
} from '@warpsmith/codegen/kernel';
import { type Key } from './keys.js';

/** Both bounds are inclusive. */
export interface Ranges {
  lows: Buffer<Key>;
  highs: Buffer<Key>;
  /** The most entries of each range. */
  limit: u32;
}

export const STRIDE_BITS: u32 = 12;

/** Lets counting stop early once all the ranges together are far too large to be listed. */
export interface Watch {
  strides: Buffer<u32>;
  /** 0 never stops. */
  mostStrides: u32;
}

/** For a query whose count has just gone from `before` to `after`. */
export function isHopeless(watch: Watch, before: u32, after: u32): boolean {
  if (watch.mostStrides === 0 || before >>> STRIDE_BITS === after >>> STRIDE_BITS) return false;
  return atomicAdd(watch.strides, 0, 1) >= watch.mostStrides;
}

export const FAULT_ROWS: u32 = 0;
export const FAULT_OVERFLOWS: u32 = 1;

/** What a sum adds up: the entries' values, or with `indirect` the rows of `column` that they name. */
export interface Addends {
  indirect: boolean;
  column: Buffer<u32>;
  rows: u32;
  words: u32;
  isSigned: boolean;
  isFloat: boolean;
  /** Two words each, or one for floats. */
  sums: Buffer<u32>;
  faults: Buffer<u32>;
}

/** 96 bits, which no number of 64-bit entries can overflow. A float is in the lowest 32. */
export interface Total {
  low: u64;
  high: u32;
}

function addWords(total: Total, addends: Addends, from: Buffer<u32>, at: u32): void {
  if (addends.isFloat) {
    total.low = u64(bitcast<u32>(bitcast<f32>(u32(total.low)) + bitcast<f32>(from[at])));
    return;
  }
  let addend = addends.isSigned ? u64(i64(i32(from[at]))) : u64(from[at]);
  if (addends.words === 2) addend = u64(from[at]) | (u64(from[at + 1]) << 32);
  total.low += addend;
  total.high += u32(total.low < addend) - u32(addends.isSigned && i64(addend) < i64(0));
}

/** Adds the entry whose value starts at word `at` of `values`. */
export function addEntry(total: Total, addends: Addends, values: Buffer<u32>, at: u32): void {
  if (!addends.indirect) addWords(total, addends, values, at);
  else if (values[at] < addends.rows) {
    addWords(total, addends, addends.column, values[at] * addends.words);
  } else tally(addends.faults, FAULT_ROWS, 1);
}

export function writeTotal(total: Total, addends: Addends, query: u32): void {
  if (addends.isFloat) {
    addends.sums[query] = u32(total.low);
    return;
  }
  addends.sums[2 * query] = u32(total.low);
  addends.sums[2 * query + 1] = u32(total.low >> 32);
  const extension = -u32(addends.isSigned && i64(total.low) < i64(0));
  tally(addends.faults, FAULT_OVERFLOWS, u32(total.high !== extension));
}
