import {
  Kind,
  MapStructure,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type ValueType,
} from '@warpsmith/maps';
import type { ArrayInput, SnapshotSource } from '@warpsmith/runtime';
import { openFlat, openPerfect, type BucketMap, type FlatStats } from './driver/table.js';
import { kernels } from './generated/catalog.js';
import {
  flatHash,
  perfectHash,
  settingsOf,
  type FlatHashSpec,
  type PerfectSpec,
} from './table-definitions.js';

export type FlatHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<FlatHashSpec, K, V>;
export type PerfectHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<PerfectSpec, K, V>;

const flat = new Kind(
  'FlatHash',
  flatHash.parameters,
  kernels,
  (backend, catalog, spec: FlatHashSpec) => openFlat(backend, catalog, settingsOf(spec)),
);

/** A hash map, or with `value: 'none'` a set, by open addressing. It reserves no key. */
export class FlatHash<K extends KeyType = 'u32', V extends ValueType = 'u32'> extends MapStructure<
  K,
  V,
  BucketMap
> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: FlatHashOptions<K, V>,
  ): Promise<FlatHash<K, V>> {
    return new FlatHash(...(await flat.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: FlatHashOptions<K, V> & LoadOptions,
  ): Promise<FlatHash<K, V>> {
    return flat.loadInserted(FlatHash.create<K, V>, source, options);
  }

  /** Adds 1 to a key's value for each time that it is in the batch. A new key starts from 0. */
  increment(keys: ArrayInput<K>): Promise<void> {
    return this.runOnKeys(keys, (driver, ...batch) => driver.increment(...batch));
  }

  /** Places every entry again if there are tombstones. Inserts also do this when it pays. */
  flush(): Promise<void> {
    return this.run(() => (driver) => driver.flush());
  }

  stats(): Promise<FlatStats> {
    return this.run(() => (driver) => driver.stats());
  }
}

const perfect = new Kind(
  'PerfectHash',
  perfectHash.parameters,
  kernels,
  (backend, catalog, spec: PerfectSpec) => openPerfect(backend, catalog, settingsOf(spec)),
);

/** A hash map or set in which every lookup, hit or miss, reads exactly one bucket. */
export class PerfectHash<
  K extends KeyType = 'u32',
  V extends ValueType = 'u32',
> extends MapStructure<K, V, BucketMap> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: PerfectHashOptions<K, V>,
  ): Promise<PerfectHash<K, V>> {
    return new PerfectHash(...(await perfect.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: PerfectHashOptions<K, V> & LoadOptions,
  ): Promise<PerfectHash<K, V>> {
    return perfect.loadInserted(PerfectHash.create<K, V>, source, options);
  }

  stats(): Promise<FlatStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
