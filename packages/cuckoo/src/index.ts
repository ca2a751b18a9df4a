export * from '@warpsmith/runtime/common';
export type { KeyType, Merge, ValueType } from '@warpsmith/maps';
export { CuckooHash, type CuckooHashOptions } from './cuckoo-hash.js';
export type { Preset } from './definition.js';
export type { CuckooStats } from './driver/table.js';
export {
  CuckooMultiMap,
  DenseIds,
  type CuckooMultiMapOptions,
  type DenseIdsOptions,
} from './static-forms.js';
