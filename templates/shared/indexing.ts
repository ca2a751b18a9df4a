/** The kernels that move only indices, and so are the same for every spec. */
export {
  BIN_TILE,
  DIGIT_BITS,
  countDigits,
  markRuns,
  rankInRuns,
  scatterDigits,
} from './binning.js';
export { SCAN_TILE, scanTiles, sumTiles } from './scan.js';
