import {
  Kind,
  MapStructure,
  type Found,
  type KeyType,
  type LoadOptions,
  type Outputs,
  type Results,
  type ValueType,
  type ValuesThen,
} from '@warpsmith/maps';
import type { ArrayInput, SnapshotSource } from '@warpsmith/runtime';
import { backendOf, catalogKey, checkInteger, type Writer } from '@warpsmith/runtime/structure';
import { settingsOf, slabHash, type SlabSpec } from './definition.js';
import type { SlabMap } from './driver/map.js';
import { openMap } from './driver/open.js';
import { slabView } from './driver/plan.js';
import type { SlabStats } from './driver/table.js';
import { kernels } from './generated/catalog.js';
import { TableKernels } from './generated/slabhash-table.js';
import type { SlabHashOptions, WriterOptions } from './options.js';

const kind = new Kind(
  'SlabHash',
  slabHash.parameters,
  kernels,
  (backend, catalog, spec: SlabSpec) => openMap(backend, catalog, settingsOf(spec)),
);

/** A hash map, or with `value: 'none'` a set, that grows by itself and reserves no key or value. */
export class SlabHash<K extends KeyType = 'u32', V extends ValueType = 'u32'> extends MapStructure<
  K,
  V,
  SlabMap
> {
  #view = '';

  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: SlabHashOptions<K, V>,
  ): Promise<SlabHash<K, V>> {
    const parts = await kind.open<K, V>(options);
    const [, device, , , , spec] = parts;
    const table = new SlabHash(...parts);
    const { target } = backendOf(device);
    table.#view = catalogKey(slabView(settingsOf(spec), target), target, TableKernels.revision);
    return table.offer(table, table.#view);
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: SlabHashOptions<K, V> & LoadOptions,
  ): Promise<SlabHash<K, V>> {
    return kind.loadInserted(SlabHash.create<K, V>, source, options);
  }

  /** What to give your own kernel in place of the table, to choose how its inserts are taken. */
  writer(options?: WriterOptions): Writer<this> {
    const merge = this.mergeOf('writer', options, ['inserts']);
    const room = options?.inserts;
    if (room !== undefined) checkInteger('inserts', room, 0, 2 ** 30);
    return this.offer(Object.freeze({ structure: this }), this.#view, { room, merge });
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
    return this.runMixed(ops, keys, rest[0], rest[1]);
  }

  /** Compacts the chains and returns emptied slabs to the pool. Writes also do this when it pays. */
  flush(): Promise<void> {
    return this.run(() => (driver) => driver.table.growth.flush());
  }

  stats(): Promise<SlabStats> {
    return this.run(() => (driver, scratch) => driver.table.stats(scratch));
  }
}
