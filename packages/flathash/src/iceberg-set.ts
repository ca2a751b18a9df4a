import {
  KeyedStructure,
  loadInserted,
  open,
  type DeviceOptions,
  type LoadOptions,
} from '@warpsmith/maps';
import type { ArrayInput, ArrayOutput, SnapshotSource } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { openIceberg, type IcebergStats, type IcebergTable } from './driver/iceberg.js';
import { kernels } from './generated/catalog.js';
import {
  icebergSet,
  icebergSettingsOf,
  type IcebergSpec,
  type UnsignedType,
} from './other-definitions.js';

export type IcebergSetOptions<K extends UnsignedType = UnsignedType> = DeviceOptions &
  Partial<Omit<IcebergSpec, 'key'>> & { readonly key?: K };

/** A set of keys below 2^keyBits, which stores only part of each. It grows, but has no erase. */
export class IcebergSet<K extends UnsignedType = 'u32'> extends KeyedStructure<
  K,
  'none',
  IcebergTable
> {
  static async create<K extends UnsignedType = 'u32'>(
    options?: IcebergSetOptions<K>,
  ): Promise<IcebergSet<K>> {
    const { spec, device, catalog } = await open<IcebergSpec>(
      'IcebergSet.create',
      icebergSet.parameters,
      kernels,
      options,
    );
    const driver = await openIceberg(backendOf(device), catalog, icebergSettingsOf(spec));
    return new IcebergSet('IcebergSet', device, spec.key as K, 'none', driver).withSpec(spec);
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends UnsignedType = UnsignedType>(
    source: SnapshotSource,
    options?: IcebergSetOptions<K> & LoadOptions,
  ): Promise<IcebergSet<K>> {
    return loadInserted('IcebergSet', icebergSet.parameters, IcebergSet.create<K>, source, options);
  }

  /** Adds the keys, and gives 1 for each that is new: of equal keys, only the first. If it fails, nothing changes. */
  findOrPut<Out extends ArrayOutput<'u8'> = Uint8Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.flagKeys('findOrPut', keys, options, (driver, ...batch) =>
      driver.findOrPut(...batch),
    );
  }

  /** `findOrPut` without its result, which on a GPU saves work. */
  insert(keys: ArrayInput<K>): Promise<void> {
    return this.runOnKeys(keys, (driver, ...batch) => driver.insert(...batch));
  }

  /** Removes every key, and returns to the size that it was created with. */
  clear(): Promise<void> {
    return this.run(() => (driver) => driver.clear());
  }

  stats(): Promise<IcebergStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
