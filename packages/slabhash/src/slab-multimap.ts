import {
  Kind,
  DynamicMultiMap,
  type KeyType,
  type LoadOptions,
  type StoredType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { settingsOf, slabMultiMap, type SlabMultiSpec } from './definition.js';
import { openMultiTable } from './driver/open.js';
import { kernels } from './generated/catalog.js';
import type { SlabMultiMapOptions } from './options.js';

const kind = new Kind(
  'SlabMultiMap',
  slabMultiMap.parameters,
  kernels,
  (backend, catalog, spec: SlabMultiSpec) => openMultiTable(backend, catalog, settingsOf(spec)),
);

/** A hash table that keeps every value of a key, in the order they were inserted. */
export class SlabMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends DynamicMultiMap<K, V> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: SlabMultiMapOptions<K, V>,
  ): Promise<SlabMultiMap<K, V>> {
    return new SlabMultiMap(...(await kind.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: SlabMultiMapOptions<K, V> & LoadOptions,
  ): Promise<SlabMultiMap<K, V>> {
    return kind.loadInserted(SlabMultiMap.create<K, V>, source, options);
  }
}
