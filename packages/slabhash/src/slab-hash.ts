import {
  MapStructure,
  open,
  type Found,
  type KeyType,
  type Outputs,
  type Results,
  type ValuesThen,
  type ValueType,
} from '@warpsmith/maps';
import type { ArrayInput } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { settingsOf, slabHash, type SlabSpec } from './definition.js';
import type { SlabMap } from './driver/map.js';
import { openMap } from './driver/open.js';
import type { SlabStats } from './driver/table.js';
import { kernels } from './generated/catalog.js';
import * as kernel from './generated/slabhash-table.js';
import type { SlabHashOptions } from './options.js';

/** The codes of `apply`. */
export const Op = Object.freeze({
  find: kernel.OP_FIND,
  insert: kernel.OP_INSERT,
  erase: kernel.OP_ERASE,
});

/** A hash map, or with `value: 'none'` a set, that grows by itself and reserves no key or value. */
export class SlabHash<K extends KeyType = 'u32', V extends ValueType = 'u32'> extends MapStructure<
  K,
  V,
  SlabMap
> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: SlabHashOptions<K, V>,
  ): Promise<SlabHash<K, V>> {
    const { spec, device, catalog } = await open<SlabSpec>(
      'SlabHash.create',
      slabHash.parameters,
      kernels,
      options,
    );
    const driver = await openMap(backendOf(device), catalog, settingsOf(spec));
    return new SlabHash('SlabHash', device, spec.key as K, spec.value as V, driver);
  }

  /**
   * Runs finds, inserts and erases (see `Op`) concurrently: each key sees some serial order of its
   * operations. `found` says whether the key was present just before each one took effect, and
   * `values` has the value of each find that hit, else 0.
   */
  apply<Out extends Outputs<Found<V>> | undefined = undefined>(
    ops: ArrayInput<'u8'>,
    keys: ArrayInput<K>,
    ...rest: ValuesThen<V, { readonly out?: Out }>
  ): Promise<Results<Found<V>, Out>> {
    return this.run((call) => {
      const codes = call.input('ops', 'u8', ops);
      const batchKeys = call.input('keys', this.key, keys);
      call.sameLength(codes, batchKeys);
      const batchValues = this.valueInput(call, batchKeys, rest[0]);
      const { length } = batchKeys;
      const { values, found } = this.foundOutputs(call, 'apply', length, rest[1]);
      return async ({ table }, scratch) => {
        await table.apply(
          scratch,
          await table.arrange(scratch, await batchKeys.memory(), length),
          await codes.memory(),
          length,
          await batchValues.memory(),
          await values.memory(),
          await found.memory(),
        );
        return { values: await this.valuesOf(values), found: await found.result() };
      };
    });
  }

  /** Compacts the chains and returns emptied slabs to the pool. Writes also do this when it pays. */
  flush(): Promise<void> {
    return this.run(() => (driver) => driver.table.growth.flush());
  }

  stats(): Promise<SlabStats> {
    return this.run(() => (driver, scratch) => driver.table.stats(scratch));
  }
}
