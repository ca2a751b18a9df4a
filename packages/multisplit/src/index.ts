export * from '@warpsmith/runtime/common';
export { record, type Recording } from '@warpsmith/runtime';
export type { NumberType } from './definition.js';
export { multisplit, type MultisplitOptions } from './multisplit.js';
export { argsort, sort, type ArgsortOptions, type SortOptions } from './sort.js';
export {
  reduce,
  reduceByKey,
  scan,
  type ReduceByKeyOptions,
  type ReduceOptions,
  type ScanOptions,
} from './fold.js';
export { histogram, type HistogramOptions } from './histogram.js';
export { merge, type MergeOptions } from './merge.js';
export { segmentedSort, type SegmentedSortOptions } from './segmented-sort.js';
export {
  compact,
  gather,
  unique,
  type CompactOptions,
  type GatherOptions,
  type UniqueOptions,
} from './select.js';
