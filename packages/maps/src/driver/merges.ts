import { isSigned, wordsOf } from '@warpsmith/multisplit/driver/plan';
import {
  MERGE_BY_WORD,
  MERGE_FIRST,
  MERGE_FLOAT,
  MERGE_LAST,
  MERGE_MAX,
  MERGE_MIN,
  MERGE_SIGNED,
  MERGE_SUM,
} from '../generated/maps-folds.js';

export const MERGES = ['last', 'first', 'sum', 'min', 'max'];

/** What kernels take for one of `MERGES` on values of this type. */
export function mergeCode(merge: string, value: string): number {
  if (merge === 'last') return MERGE_LAST;
  if (merge === 'first') return MERGE_FIRST;
  const code = merge === 'sum' ? MERGE_SUM : merge === 'min' ? MERGE_MIN : MERGE_MAX;
  if (value === 'f32') return code + MERGE_FLOAT;
  return isSigned(value) ? code + MERGE_SIGNED : code;
}

/** Likewise where a value is `length` numbers of this type. */
export function vectorMergeCode(merge: string, value: string, length: number): number {
  const code = mergeCode(merge, value);
  const isArithmetic = code !== MERGE_LAST && code !== MERGE_FIRST;
  return isArithmetic && length > 1 && wordsOf(value) === 1 ? code + MERGE_BY_WORD : code;
}
