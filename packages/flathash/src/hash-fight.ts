import {
  Kind,
  KeyedStructure,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type ValueType,
  type ValuesThen,
} from '@warpsmith/maps';
import type { ArrayInput, SnapshotSource } from '@warpsmith/runtime';
import { openFight, type FightTable, type HashFightStats } from './driver/fight.js';
import { kernels } from './generated/catalog.js';
import { hashFight, type HashFightSpec } from './other-definitions.js';

export type HashFightOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<HashFightSpec, K, V>;

const kind = new Kind(
  'HashFight',
  hashFight.parameters,
  kernels,
  (backend, catalog, spec: HashFightSpec) => openFight(backend, catalog, spec),
);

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
    const table = new HashFight(...(await kind.open<K, V>(options, 'build')));
    return table.loaded((call) => {
      const batch = call.input('keys', table.key, keys);
      const stored = table.valueInput(call, batch, values);
      return async (driver, scratch) =>
        driver.load(scratch, await batch.memory(), batch.length, await stored.memory());
    });
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: HashFightOptions<K, V> & LoadOptions,
  ): Promise<HashFight<K, V>> {
    return kind.loadBuilt(HashFight.build<K, V>, source, options);
  }

  stats(): Promise<HashFightStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
