import {
  DynamicMultiMap,
  loadInserted,
  open,
  type KeyType,
  type LoadOptions,
  type StoredType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { settingsOf, slabMultiMap, type SlabMultiSpec } from './definition.js';
import { openMultiTable } from './driver/open.js';
import { kernels } from './generated/catalog.js';
import type { SlabMultiMapOptions } from './options.js';

/** A hash table that keeps every value of a key, in the order they were inserted. */
export class SlabMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends DynamicMultiMap<K, V> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: SlabMultiMapOptions<K, V>,
  ): Promise<SlabMultiMap<K, V>> {
    const { spec, device, catalog } = await open<SlabMultiSpec>(
      'SlabMultiMap.create',
      slabMultiMap.parameters,
      kernels,
      options,
    );
    const driver = await openMultiTable(backendOf(device), catalog, settingsOf(spec));
    return new SlabMultiMap(
      'SlabMultiMap',
      device,
      spec.key as K,
      spec.value as V,
      driver,
    ).withSpec(spec);
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: SlabMultiMapOptions<K, V> & LoadOptions,
  ): Promise<SlabMultiMap<K, V>> {
    return loadInserted(
      'SlabMultiMap',
      slabMultiMap.parameters,
      SlabMultiMap.create<K, V>,
      source,
      options,
    );
  }
}
