import {
  Structure,
  open,
  type DeviceOptions,
  type KeyType,
  type LoadOptions,
} from '@warpsmith/maps';
import type { ArrayInput, ArrayOutput, SnapshotSource } from '@warpsmith/runtime';
import { backendOf, loadSnapshot, type Columns } from '@warpsmith/runtime/structure';
import { bloomShape, openBloom, type Bloom, type BloomStats } from './driver/bloom.js';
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
    return new BloomFilter('BloomFilter', device, spec.key as K, driver).withSpec(spec);
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType>(
    source: SnapshotSource,
    options?: BloomFilterOptions<K> & LoadOptions,
  ): Promise<BloomFilter<K>> {
    return loadSnapshot(
      {
        name: 'BloomFilter',
        parameters: bloomFilter.parameters,
        fixed: ['capacity', 'falsePositiveRate', 'seed'],
        columns: () => ({ bits: 'u32' }),
        bytesFor: (spec) =>
          bloomShape(Number(spec.capacity ?? 0), Number(spec.falsePositiveRate)).bytes,
        restore: async ({ bits }, spec) =>
          (await BloomFilter.create<K>(spec)).loaded((call) => {
            const words = call.input('bits', 'u32', bits);
            return async (driver) => driver.writeBits(await words.memory(), words.length);
          }),
      },
      source,
      options,
    );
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

  protected contents(): Promise<Columns> {
    return this.run((call) => async (driver) => {
      const bits = call.output('bits', 'u32', driver.wordCount());
      await driver.readBits(await bits.memory());
      return { bits: await bits.result() };
    });
  }
}
