export * from '@warpsmith/runtime/common';
export {
  Op,
  type KeyType,
  type Merge,
  type RangeOptions,
  type SumOptions,
  type ValueType,
} from '@warpsmith/maps';
export { BTree, type BTreeOptions } from './b-tree.js';
export type { SortedIndexStats } from './driver/index.js';
export type { BTreeStats } from './driver/tree.js';
export { SortedIndex, type SortedIndexOptions } from './sorted-index.js';
