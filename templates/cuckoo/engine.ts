/** The kernels of a cuckoo table, and the constants that its driver shares with them. */
export { claim, fillClaims, flagRefused } from './claims.js';
export { find, locate, remove, update } from './lookups.js';
export { MOST_MEMBERS, buildPartition, partition } from './partitions.js';
export { split, unsplit } from './splits.js';
export { restash } from './stash.js';
export { bucketRanges, countEntries, gatherEntries } from './sweeps.js';
export {
  BY_NODES,
  BY_RANGE,
  BY_SPLITS,
  COUNTERS,
  COUNT_BLANK,
  COUNT_NODES,
  COUNT_PLACED,
  COUNT_STARVED,
  COUNT_STASHED,
  COUNT_STASH_USED,
  COUNT_TAKEN,
} from './table.js';
export { ROLLS_A_WALKER, WALKER_HEADER, pack, tend, unstash, walk } from './walkers.js';
