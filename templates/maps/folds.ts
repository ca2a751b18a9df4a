/** The kernels that merge the values of a batch's equal keys. */
import { type Buffer, type ItemIndex, type u32, type u8 } from '@warpsmith/codegen/kernel';
import { mergeValues, type Value } from '../shared/values.js';

export { beginFold, fold, takeSuccessorValue } from '../shared/grouping.js';
export {
  MERGE_BY_WORD,
  MERGE_FIRST,
  MERGE_FLOAT,
  MERGE_LAST,
  MERGE_MAX,
  MERGE_MIN,
  MERGE_SIGNED,
  MERGE_SUM,
} from '../shared/values.js';

/** For a structure that cannot merge in place: what each key's value is to become. */
export function mergeStored(
  index: ItemIndex,
  found: Buffer<u8>,
  stored: Buffer<Value>,
  values: Buffer<Value>,
  merge: u32,
): void {
  if (found[index] !== 0) values[index] = mergeValues(merge, stored[index], values[index]);
}
