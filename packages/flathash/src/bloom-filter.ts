import { Structure, open, type DeviceOptions, type KeyType } from '@warpsmith/maps';
import type { ArrayInput, ArrayOutput } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { openBloom, type Bloom, type BloomStats } from './driver/bloom.js';
import { kernels } from './generated/catalog.js';
import { bloomFilter, type BloomSpec } from './other-definitions.js';

export type BloomFilterOptions<K extends KeyType = KeyType> = DeviceOptions &
  Partial<Omit<BloomSpec, 'key'>> & { readonly key?: K };

/** Never misses a key that was inserted, but claims a few that were not. Every device gives the same answers. */
export class BloomFilter<K extends KeyType = 'u32'> extends Structure<K, Bloom> {
  static async create<K extends KeyType = 'u32'>(
    options: BloomFilterOptions<K>,
  ): Promise<BloomFilter<K>> {
    const { spec, device, catalog } = await open<BloomSpec>(
      'BloomFilter.create',
      bloomFilter.parameters,
      kernels,
      options,
    );
    const driver = await openBloom(backendOf(device), catalog, { capacity: 0, ...spec });
    return new BloomFilter('BloomFilter', device, spec.key as K, driver);
  }

  /** Past its capacity, the false-positive rate rises. */
  insert(keys: ArrayInput<K>): Promise<void> {
    return this.runOnKeys(keys, (driver, ...batch) => driver.insert(...batch));
  }

  /** 0 for each key that is surely absent, else 1. */
  contains<Out extends ArrayOutput<'u8'> = Uint8Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.flagKeys('contains', keys, options, (driver, ...batch) =>
      driver.contains(...batch),
    );
  }

  clear(): Promise<void> {
    return this.run(() => (driver) => driver.clear());
  }

  stats(): Promise<BloomStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
