import {
  Kind,
  DynamicMultiMap,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type StoredType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { openLists, openRepeated } from './driver/multimaps.js';
import { kernels } from './generated/catalog.js';
import {
  bucketList,
  flatMultiMap,
  settingsOf,
  type BucketListSpec,
  type FlatSpec,
} from './table-definitions.js';

export type FlatMultiMapOptions<
  K extends KeyType = KeyType,
  V extends StoredType = StoredType,
> = OptionsOf<FlatSpec, K, V>;
export type BucketListOptions<
  K extends KeyType = KeyType,
  V extends StoredType = StoredType,
> = OptionsOf<BucketListSpec, K, V>;

const repeated = new Kind(
  'FlatMultiMap',
  flatMultiMap.parameters,
  kernels,
  (backend, catalog, spec: FlatSpec) => openRepeated(backend, catalog, settingsOf(spec)),
);

/** Keeps every value of a key, in insertion order. Each pair has a slot, which repeats the key. */
export class FlatMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends DynamicMultiMap<K, V> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: FlatMultiMapOptions<K, V>,
  ): Promise<FlatMultiMap<K, V>> {
    return new FlatMultiMap(...(await repeated.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: FlatMultiMapOptions<K, V> & LoadOptions,
  ): Promise<FlatMultiMap<K, V>> {
    return repeated.loadInserted(FlatMultiMap.create<K, V>, source, options);
  }
}

const lists = new Kind(
  'BucketList',
  bucketList.parameters,
  kernels,
  (backend, catalog, spec: BucketListSpec) =>
    openLists(backend, catalog, settingsOf(spec), spec.firstChunk, spec.growth),
);

/** Keeps every value of a key, in insertion order. A key is stored once, and its values lie together. */
export class BucketList<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends DynamicMultiMap<K, V> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: BucketListOptions<K, V>,
  ): Promise<BucketList<K, V>> {
    return new BucketList(...(await lists.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: BucketListOptions<K, V> & LoadOptions,
  ): Promise<BucketList<K, V>> {
    return lists.loadInserted(BucketList.create<K, V>, source, options);
  }
}
