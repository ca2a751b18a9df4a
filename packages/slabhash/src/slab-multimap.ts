import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput, ArrayOutput, Device } from '@warpsmith/runtime';
import { checkOptions, type Memory } from '@warpsmith/runtime/structure';
import { slabMultiMap, type KeyType, type StoredType } from './definition.js';
import type { MultiMapStats, MultiTable } from './driver/multimap.js';
import { openMultiTable } from './driver/open.js';
import { open } from './open.js';
import type { Outputs, Results, SlabMultiMapOptions } from './options.js';
import { SlabStructure, outOf } from './slab-structure.js';

type AllValues<V extends StoredType> = { offsets: 'u32'; values: V };

/** A hash table that keeps every value of a key, in the order they were inserted. */
export class SlabMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends SlabStructure<K, V> {
  readonly #table: MultiTable;

  private constructor(device: Device, key: K, value: V, table: MultiTable) {
    super('SlabMultiMap', device, key, value, {
      keyTable: table.directory,
      find: (...args) => table.find(...args),
      entries: (...args) => table.entries(...args),
      size: () => table.items.size(),
      clear: () => table.clear(),
      flush: () => table.flush(),
      free: () => table.free(),
    });
    this.#table = table;
  }

  static async create<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    options?: SlabMultiMapOptions<K, V>,
  ): Promise<SlabMultiMap<K, V>> {
    const { spec, device, table } = await open(slabMultiMap, openMultiTable, options);
    return new SlabMultiMap(device, spec.key as K, spec.value as V, table);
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
      return async (scratch) =>
        this.#table.insert(
          scratch,
          await batchKeys.memory(),
          batchKeys.length,
          await batchValues.memory(),
        );
    });
  }

  /** How many values each key has. */
  count<Out extends ArrayOutput<'u32'> = Uint32Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
      const counts = call.output('out', 'u32', queries.length, outOf('count', options));
      return async (scratch) => {
        await this.#table.count(
          scratch,
          await queries.memory(),
          queries.length,
          await counts.memory(),
        );
        return counts.result();
      };
    });
  }

  /** The values of key `i`, oldest first, are `values.subarray(offsets[i], offsets[i + 1])`. */
  findAll<Out extends Outputs<AllValues<V>> | undefined = undefined>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<AllValues<V>, Out>> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
      const out = {
        ...(outOf('findAll', options, ['offsets', 'values']) as Outputs<AllValues<V>>),
      };
      const offsets = call.output('out.offsets', 'u32', queries.length + 1, out.offsets);
      return async (scratch) => {
        const listing = await this.#table.list(
          scratch,
          await queries.memory(),
          queries.length,
          await offsets.memory(),
        );
        const values = this.valueOutput(call, listing.total, out.values);
        await this.#table.fetch(scratch, listing, await values.memory());
        return { offsets: await offsets.result(), values: await values.result() };
      };
    });
  }

  /** Removes a key's oldest value, once for each time that the key is in the batch. */
  eraseOne(keys: ArrayInput<K>): Promise<void> {
    return this.#withKeys(keys, (...args) => this.#table.eraseOne(...args));
  }

  /** Removes every value of each key. */
  eraseAll(keys: ArrayInput<K>): Promise<void> {
    return this.#withKeys(keys, (...args) => this.#table.eraseAll(...args));
  }

  stats(): Promise<MultiMapStats> {
    return this.run(() => () => this.#table.stats());
  }

  #withKeys(
    keys: ArrayInput<K>,
    act: (scratch: Scratch, keys: Memory, length: number) => Promise<void>,
  ): Promise<void> {
    return this.run((call) => {
      const input = call.input('keys', this.key, keys);
      return async (scratch) => act(scratch, await input.memory(), input.length);
    });
  }
}
