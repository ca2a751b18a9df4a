import { MultiMapStructure, open, type KeyType, type StoredType } from '@warpsmith/maps';
import type { ArrayInput } from '@warpsmith/runtime';
import { backendOf, checkOptions } from '@warpsmith/runtime/structure';
import { settingsOf, slabMultiMap, type SlabSpec } from './definition.js';
import type { MultiMapStats, MultiTable } from './driver/multimap.js';
import { openMultiTable } from './driver/open.js';
import { kernels } from './generated/catalog.js';
import type { SlabMultiMapOptions } from './options.js';

/** A hash table that keeps every value of a key, in the order they were inserted. */
export class SlabMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends MultiMapStructure<K, V, MultiTable> {
  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: SlabMultiMapOptions<K, V>,
  ): Promise<SlabMultiMap<K, V>> {
    const { spec, device, catalog } = await open<SlabSpec>(
      'SlabMultiMap.create',
      slabMultiMap.parameters,
      kernels,
      options,
    );
    const driver = await openMultiTable(backendOf(device), catalog, settingsOf(spec));
    return new SlabMultiMap('SlabMultiMap', device, spec.key as K, spec.value as V, driver);
  }

  /** Appends each value to its key's. If it fails, nothing changes. */
  insert(
    keys: ArrayInput<K>,
    values: ArrayInput<V>,
    options?: Record<string, never>,
  ): Promise<void> {
    return this.run((call) => {
      // A map's `merge` must not be ignored in silence.
      checkOptions('insert', options, []);
      const batchKeys = call.input('keys', this.key, keys);
      const batchValues = call.input('values', this.value, values);
      call.sameLength(batchKeys, batchValues);
      return async (driver, scratch) =>
        driver.insert(
          scratch,
          await batchKeys.memory(),
          batchKeys.length,
          await batchValues.memory(),
        );
    });
  }

  /** Removes a key's oldest value, once for each time that the key is in the batch. */
  eraseOne(keys: ArrayInput<K>): Promise<void> {
    return this.#erase('eraseOne', keys);
  }

  /** Removes every value of each key. */
  eraseAll(keys: ArrayInput<K>): Promise<void> {
    return this.#erase('eraseAll', keys);
  }

  /** Removes every entry, and returns to the size that it was created with. */
  clear(): Promise<void> {
    return this.run(() => (driver) => driver.clear());
  }

  /** Compacts the chains and returns emptied slabs to the pool. Writes also do this when it pays. */
  flush(): Promise<void> {
    return this.run(() => (driver) => driver.flush());
  }

  stats(): Promise<MultiMapStats> {
    return this.run(() => (driver) => driver.stats());
  }

  #erase(method: 'eraseOne' | 'eraseAll', keys: ArrayInput<K>): Promise<void> {
    return this.run((call) => {
      const input = call.input('keys', this.key, keys);
      return async (driver, scratch) => driver[method](scratch, await input.memory(), input.length);
    });
  }
}
