export * from '@warpsmith/runtime/common';
export type { KeyType, Merge, MultiMapStats, StoredType, ValueType } from '@warpsmith/maps';
export { BloomFilter, type BloomFilterOptions } from './bloom-filter.js';
export type { BloomStats } from './driver/bloom.js';
export type { HashFightStats } from './driver/fight.js';
export type { IcebergStats } from './driver/iceberg.js';
export type { FlatStats } from './driver/table.js';
export { HashFight, type HashFightOptions } from './hash-fight.js';
export { IcebergSet, type IcebergSetOptions } from './iceberg-set.js';
export { FlatHash, PerfectHash, type FlatHashOptions, type PerfectHashOptions } from './maps.js';
export {
  BucketList,
  FlatMultiMap,
  type BucketListOptions,
  type FlatMultiMapOptions,
} from './multimaps.js';
