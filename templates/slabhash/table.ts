/** The kernels of one slab table, and the constants that its driver shares with them. */
export { OP_ERASE, OP_FIND, OP_INSERT } from '../shared/batch.js';
export { MERGE_FIRST, MERGE_LAST, MERGE_MAX, MERGE_MIN, MERGE_SUM } from '../shared/values.js';
export { SKETCH_BITS } from '../shared/survey.js';
export {
  apply,
  bucketRanges,
  commit,
  contains,
  erase,
  find,
  insertInOrder,
  place,
  reportInserts,
  surveyNewKeys,
} from './requests.js';
export {
  COUNTERS,
  COUNT_CLAIMED,
  COUNT_EXHAUSTED,
  COUNT_HIGH_WATER,
  COUNT_LIVE,
  COUNT_SLABS,
  COUNT_UNFINISHED,
} from './slab.js';
export { countEntries, gatherEntries } from '../shared/slab.js';
export { flush, measureChains, split } from './sweeps.js';
