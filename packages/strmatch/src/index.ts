export * from '@warpsmith/runtime/common';
export type { MatcherOptions } from './arguments.js';
export type { StreamOptions } from './chunks.js';
export type { Method } from './definition.js';
export type { Occurrence } from './driver/searcher.js';
export { count, findAll, findFirst } from './functions.js';
export { Matcher } from './matcher.js';
export type { Occurrences } from './queries.js';
