import {
  KeyedStructure,
  loadBuilt,
  open,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type ValueType,
  type ValuesThen,
} from '@warpsmith/maps';
import type { ArrayInput, SnapshotSource } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { openFight, type FightTable, type HashFightStats } from './driver/fight.js';
import { kernels } from './generated/catalog.js';
import { hashFight, type HashFightSpec } from './other-definitions.js';

export type HashFightOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<HashFightSpec, K, V>;

/** A map or set that is built once, and then only read. A repeated key keeps its last value. */
export class HashFight<
  K extends KeyType = 'u32',
  V extends ValueType = 'u32',
> extends KeyedStructure<K, V, FightTable> {
  static async build<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    keys: ArrayInput<NoInfer<K>>,
    values: ValuesThen<NoInfer<V>, unknown>[0],
    options?: HashFightOptions<K, V>,
  ): Promise<HashFight<K, V>> {
    const { spec, device, catalog } = await open<HashFightSpec>(
      'HashFight.build',
      hashFight.parameters,
      kernels,
      options,
    );
    const driver = await openFight(backendOf(device), catalog, spec);
    const table = new HashFight(
      'HashFight',
      device,
      spec.key as K,
      spec.value as V,
      driver,
    ).withSpec(spec);
    return table.loaded((call) => {
      const batch = call.input('keys', spec.key, keys);
      const stored = table.valueInput(call, batch, values);
      return async (_, scratch) =>
        driver.load(scratch, await batch.memory(), batch.length, await stored.memory());
    });
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: HashFightOptions<K, V> & LoadOptions,
  ): Promise<HashFight<K, V>> {
    return loadBuilt('HashFight', hashFight.parameters, HashFight.build<K, V>, source, options);
  }

  stats(): Promise<HashFightStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
