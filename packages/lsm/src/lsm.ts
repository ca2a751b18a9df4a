import {
  Kind,
  OrderedStructure,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type ValueType,
} from '@warpsmith/maps';
import type { SnapshotSource } from '@warpsmith/runtime';
import { lsm, settingsOf, type LsmSpec } from './definition.js';
import { openLog, type Log, type LsmStats } from './driver/log.js';
import { kernels } from './generated/catalog.js';

export type LsmOptions<K extends KeyType = KeyType, V extends ValueType = ValueType> = OptionsOf<
  LsmSpec,
  K,
  V
>;

const kind = new Kind('Lsm', lsm.parameters, kernels, (backend, catalog, spec: LsmSpec) =>
  openLog(backend, catalog, settingsOf(spec)),
);

/** An ordered map, or with `value: 'none'` a set, whose writes are sorts and merges. */
export class Lsm<K extends KeyType = 'u32', V extends ValueType = 'u32'> extends OrderedStructure<
  K,
  V,
  Log
> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: LsmOptions<K, V>,
  ): Promise<Lsm<K, V>> {
    return new Lsm(...(await kind.open<K, V>(options)));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: LsmOptions<K, V> & LoadOptions,
  ): Promise<Lsm<K, V>> {
    return kind.loadInserted(Lsm.create<K, V>, source, options);
  }

  /** Merges all levels into one, without tombstones or hidden entries. Reads are then quickest. */
  cleanup(): Promise<void> {
    return this.run(() => (driver, scratch) => driver.cleanup(scratch));
  }

  stats(): Promise<LsmStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
