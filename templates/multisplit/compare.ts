/** The kernels that compare keys of one width: histogram and merge. */
export { countBins } from './histogram.js';
export { checkSorted, mergeShares } from './merge.js';
