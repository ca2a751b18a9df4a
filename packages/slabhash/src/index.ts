export * from '@warpsmith/runtime/common';
export { Op, type KeyType, type Merge, type ValueType } from '@warpsmith/maps';
export type { MultiMapStats } from '@warpsmith/maps';
export type { SlabStats } from './driver/table.js';
export type { SlabHashOptions, SlabMultiMapOptions, WriterOptions } from './options.js';
export { SlabHash } from './slab-hash.js';
export { SlabMultiMap } from './slab-multimap.js';
