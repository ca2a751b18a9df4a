import {
  Kind,
  MapStructure,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type ValueType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { cuckooHash, settingsOf, type CuckooSpec } from './definition.js';
import { openMap, type CuckooMap, type CuckooStats } from './driver/table.js';
import { kernels } from './generated/catalog.js';

export type CuckooHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<CuckooSpec, K, V>;

const kind = new Kind(
  'CuckooHash',
  cuckooHash.parameters,
  kernels,
  (backend, catalog, spec: CuckooSpec) => openMap(backend, catalog, settingsOf(spec)),
);

/** A hash map, or with `value: 'none'` a set, that stays quick at high loads and reserves no key. */
export class CuckooHash<
  K extends KeyType = 'u32',
  V extends ValueType = 'u32',
> extends MapStructure<K, V, CuckooMap> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: CuckooHashOptions<K, V>,
  ): Promise<CuckooHash<K, V>> {
    return new CuckooHash(...(await kind.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: CuckooHashOptions<K, V> & LoadOptions,
  ): Promise<CuckooHash<K, V>> {
    return kind.loadInserted(CuckooHash.create<K, V>, source, options);
  }

  /** Places every entry again, which gives stashed ones another try and frees emptied nodes. */
  rehash(): Promise<void> {
    return this.run(() => (driver) => driver.rehash());
  }

  stats(): Promise<CuckooStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
