import { isSigned } from '@warpsmith/multisplit/driver/plan';
import {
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
