/** The graph's kernels, and the constants that its driver shares with them. */
export { BAD_WEIGHTS, LARGEST_ID, findOffsets, listArcs, surveyEdges, weightBits } from './arcs.js';
export { CHILDREN, FOUND, MOST_CANDIDATES, expand, seed, writeCliques } from './cliques.js';
export { countEdges, writeEdges } from './edges.js';
export {
  ARCS,
  FIRST_ARC,
  MOST_LATER,
  MOST_NEIGHBOURS,
  measureRoots,
  writeRows,
} from './neighbourhoods.js';
export {
  BUCKETS,
  PIECE_ARCS,
  PILED,
  QUEUED,
  STATE_WORDS,
  TOO_FAR_COUNT,
  bucketPile,
  fillUnreached,
  relax,
  reportFloats,
  reportIntegers,
  startSearch,
  surveyPile,
  takePile,
  traceBack,
} from './paths.js';
export { countDegrees, findLists, flagDistinct, invert, pairRanks, writeLists } from './simple.js';
