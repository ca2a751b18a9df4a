/** The kernels of a flat or perfect table, and the constants that its driver shares with them. */
import { zero, type Buffer, type ItemIndex, type u32 } from '@warpsmith/codegen/kernel';
import { type Value } from '../shared/values.js';

export { OP_ERASE, OP_INSERT } from '../shared/batch.js';
export { countEntries, gatherEntries } from '../shared/slab.js';
export { COUNTERS, COUNT_ADDED, COUNT_BURIED, COUNT_ERASED, COUNT_REUSED } from './buckets.js';
export { insertLeft, writeAtHome } from './in-order.js';
export { find, findPerfect, planMerges, revise } from './lookups.js';
export { add, rehash } from './probing.js';
export {
  addAtHome,
  copyPairs,
  countMovers,
  listMovers,
  nameCells,
  orderKeys,
  seat,
  settle,
  vacate,
} from './seating.js';

/** `low` is the value's first word, and any other is 0. */
export function fillValues(index: ItemIndex, values: Buffer<Value>, low: u32): void {
  const value = zero<Value>();
  value[0] = low;
  values[index] = value;
}
