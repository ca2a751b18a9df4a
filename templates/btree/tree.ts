/** The kernels of a B-link tree, and the constants that its driver shares with them. */
export {
  APPLY_ADDED,
  APPLY_ERASED,
  APPLY_LEVELS,
  APPLY_NODES,
  APPLY_THINNED,
  APPLY_TOTALS,
  APPLY_UNFINISHED,
  apply,
} from './concurrent.js';
export {
  TOTALS,
  TOTAL_ERASED,
  TOTAL_FLAGGED,
  TOTAL_FREED,
  TOTAL_HEIGHT,
  eraseFromLeaves,
  joinChildren,
  shrinkRoot,
} from './erases.js';
export {
  findOwners,
  findSeparators,
  flagMisses,
  growRoot,
  planSplits,
  rewriteNodes,
  updateHits,
  writeAddedNodes,
} from './inserts.js';
export { find, neighbour, route } from './lookups.js';
export { classifyOps, decideOps, gatherKeys, reportOps } from './phases.js';
export { copyRanges, measureRanges, sumRanges } from './ranges.js';
export { countEntries, listChildren, listEntries } from './sweeps.js';
export { SHORTCUT_HEADER, spanShortcuts, writeShortcuts } from './shortcuts.js';
