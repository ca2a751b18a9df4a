import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput } from '@warpsmith/runtime';
import { checkOptions, type Memory } from '@warpsmith/runtime/structure';
import type { MultiMapStats } from './driver/serials.js';
import { MultiMapStructure, type MultiMapDriver } from './multimap-structure.js';
import type { KeyType, StoredType } from './parameters.js';

interface DynamicDriver extends MultiMapDriver {
  insert(scratch: Scratch, keys: Memory, length: number, values: Memory): Promise<void>;
  eraseOne(scratch: Scratch, keys: Memory, length: number): Promise<void>;
  eraseAll(scratch: Scratch, keys: Memory, length: number): Promise<void>;
  clear(): Promise<void>;
  flush(): Promise<void>;
  stats(): Promise<MultiMapStats>;
}

/** The writes of every multimap that has any. */
export abstract class DynamicMultiMap<
  K extends KeyType,
  V extends StoredType,
> extends MultiMapStructure<K, V, DynamicDriver> {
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
    return this.runOnKeys(keys, (driver, ...batch) => driver.eraseOne(...batch));
  }

  /** Removes every value of each key. */
  eraseAll(keys: ArrayInput<K>): Promise<void> {
    return this.runOnKeys(keys, (driver, ...batch) => driver.eraseAll(...batch));
  }

  /** Removes every entry, and returns to the size that it was created with. */
  clear(): Promise<void> {
    return this.run(() => (driver) => driver.clear());
  }

  /** Reclaims the room of erased values. Writes also do this when it pays. */
  flush(): Promise<void> {
    return this.run(() => (driver) => driver.flush());
  }

  stats(): Promise<MultiMapStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
