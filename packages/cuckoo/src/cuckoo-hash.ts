import {
  MapStructure,
  loadInserted,
  open,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type ValueType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { cuckooHash, settingsOf, type CuckooSpec } from './definition.js';
import { openMap, type CuckooMap, type CuckooStats } from './driver/table.js';
import { kernels } from './generated/catalog.js';

export type CuckooHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<CuckooSpec, K, V>;

/** A hash map, or with `value: 'none'` a set, that stays quick at high loads and reserves no key. */
export class CuckooHash<
  K extends KeyType = 'u32',
  V extends ValueType = 'u32',
> extends MapStructure<K, V, CuckooMap> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: CuckooHashOptions<K, V>,
  ): Promise<CuckooHash<K, V>> {
    const { spec, device, catalog } = await open<CuckooSpec>(
      'CuckooHash.create',
      cuckooHash.parameters,
      kernels,
      options,
    );
    const driver = await openMap(backendOf(device), catalog, settingsOf(spec));
    return new CuckooHash('CuckooHash', device, spec.key as K, spec.value as V, driver).withSpec(
      spec,
    );
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: CuckooHashOptions<K, V> & LoadOptions,
  ): Promise<CuckooHash<K, V>> {
    return loadInserted(
      'CuckooHash',
      cuckooHash.parameters,
      CuckooHash.create<K, V>,
      source,
      options,
    );
  }

  /** Places every entry again, which gives stashed ones another try and frees emptied nodes. */
  rehash(): Promise<void> {
    return this.run(() => (driver) => driver.rehash());
  }

  stats(): Promise<CuckooStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
