import {
  DynamicMultiMap,
  loadInserted,
  open,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type StoredType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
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

/** Keeps every value of a key, in insertion order. Each pair has a slot, which repeats the key. */
export class FlatMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends DynamicMultiMap<K, V> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: FlatMultiMapOptions<K, V>,
  ): Promise<FlatMultiMap<K, V>> {
    const { spec, device, catalog } = await open<FlatSpec>(
      'FlatMultiMap.create',
      flatMultiMap.parameters,
      kernels,
      options,
    );
    const driver = await openRepeated(backendOf(device), catalog, settingsOf(spec));
    return new FlatMultiMap(
      'FlatMultiMap',
      device,
      spec.key as K,
      spec.value as V,
      driver,
    ).withSpec(spec);
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: FlatMultiMapOptions<K, V> & LoadOptions,
  ): Promise<FlatMultiMap<K, V>> {
    return loadInserted(
      'FlatMultiMap',
      flatMultiMap.parameters,
      FlatMultiMap.create<K, V>,
      source,
      options,
    );
  }
}

/** Keeps every value of a key, in insertion order. A key is stored once, and its values lie together. */
export class BucketList<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends DynamicMultiMap<K, V> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: BucketListOptions<K, V>,
  ): Promise<BucketList<K, V>> {
    const { spec, device, catalog } = await open<BucketListSpec>(
      'BucketList.create',
      bucketList.parameters,
      kernels,
      options,
    );
    const driver = await openLists(
      backendOf(device),
      catalog,
      settingsOf(spec),
      spec.firstChunk,
      spec.growth,
    );
    return new BucketList('BucketList', device, spec.key as K, spec.value as V, driver).withSpec(
      spec,
    );
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: BucketListOptions<K, V> & LoadOptions,
  ): Promise<BucketList<K, V>> {
    return loadInserted(
      'BucketList',
      bucketList.parameters,
      BucketList.create<K, V>,
      source,
      options,
    );
  }
}
