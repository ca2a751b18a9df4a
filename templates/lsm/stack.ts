/** The kernels of a log-structured merge tree, and the constants that its driver shares with them. */
export { DIRECTORY_WORDS, LEVEL_WORDS } from './levels.js';
export { find, seek } from './lookups.js';
export { flagLive, flipKeys, markAll, moveWords, writeSeparators } from './runs.js';
export { copyRanges, countRanges, neighbour, sumRanges } from './walks.js';
