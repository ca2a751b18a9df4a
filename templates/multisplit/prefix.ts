/** The scan of counts, which is the same for every spec. */
export { SCAN_TILE, scanTiles, sumTiles } from '../shared/scan.js';
