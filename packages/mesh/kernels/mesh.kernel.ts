/** The mesh package's kernels, and the constants that its driver shares with them. */
export { countBits, countUp, listBits, widen } from './lists.js';
export {
  checkFights,
  fight,
  matchRuns,
  matchSorted,
  reportDuplicates,
  wordOfTuples,
} from './matching.js';
export { FNV, MIXED, MORTON, XOR, boundPoints, codePoints, hashTuples } from './hashes.js';
export { AS_GIVEN, FACES, UNORDERED, writeFaces } from './tuples.js';
export {
  AXIS_BITS,
  countPoints,
  findNeighbours,
  findPoints,
  flagShared,
  numberVoxels,
  pickVoxels,
  voxelAxis,
  pickCounts,
} from './voxels.js';
