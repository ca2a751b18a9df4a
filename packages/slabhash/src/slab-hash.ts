import type { ArrayInput, Device, ElementType } from '@warpsmith/runtime';
import {
  ArgumentError,
  checkOptions,
  checkParameter,
  type Call,
  type Input,
} from '@warpsmith/runtime/structure';
import { slabHash, type KeyType, type ValueType } from './definition.js';
import { openTable } from './driver/open.js';
import type { SlabStats, SlabTable } from './driver/table.js';
import * as kernel from './generated/slabhash-table.js';
import { open } from './open.js';
import type { Found, Merge, Outputs, Results, SlabHashOptions } from './options.js';
import { SlabStructure } from './slab-structure.js';

/** The codes of `apply`. */
export const Op = Object.freeze({
  find: kernel.OP_FIND,
  insert: kernel.OP_INSERT,
  erase: kernel.OP_ERASE,
});

const MERGES: Readonly<Record<Merge, number>> = {
  last: kernel.MERGE_LAST,
  first: kernel.MERGE_FIRST,
  sum: kernel.MERGE_SUM,
  min: kernel.MERGE_MIN,
  max: kernel.MERGE_MAX,
};

type ValuesInput<V extends ValueType> = V extends ElementType ? ArrayInput<V> : undefined;
/** A set's calls take no values. */
type ValuesThen<V extends ValueType, Options> = V extends 'none'
  ? [values?: undefined, options?: Options]
  : [values: ValuesInput<V>, options?: Options];

/** A hash map, or with `value: 'none'` a set, that grows by itself and reserves no key or value. */
export class SlabHash<K extends KeyType = 'u32', V extends ValueType = 'u32'> extends SlabStructure<
  K,
  V
> {
  readonly #table: SlabTable;

  private constructor(device: Device, key: K, value: V, table: SlabTable) {
    super('SlabHash', device, key, value, {
      keyTable: table,
      find: async (scratch, keys, length, values, found) =>
        table.find(await table.arrange(scratch, keys, length), length, values, found),
      entries: (scratch, keys, values) => table.entries(scratch, keys, values),
      size: () => table.size(),
      clear: () => table.clear(),
      flush: () => table.growth.flush(),
      free: () => table.free(),
    });
    this.#table = table;
  }

  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: SlabHashOptions<K, V>,
  ): Promise<SlabHash<K, V>> {
    const { spec, device, table } = await open(slabHash, openTable, options);
    return new SlabHash(device, spec.key as K, spec.value as V, table);
  }

  /** Adds or updates each key, as a loop over the batch would. If it fails, nothing changes. */
  insert(keys: ArrayInput<K>, ...rest: ValuesThen<V, { readonly merge?: Merge }>): Promise<void> {
    return this.run((call) => {
      const [values, options] = rest;
      checkOptions('insert', options, this.value === 'none' ? [] : ['merge']);
      const merge = options?.merge === undefined ? 'last' : options.merge;
      checkParameter(
        'merge',
        { type: 'choice', choices: Object.keys(MERGES), description: '' },
        merge,
      );
      const batchKeys = call.input('keys', this.key, keys);
      const batchValues = this.#valueInput(call, batchKeys, values);
      return async (scratch) => {
        const { length } = batchKeys;
        const batch = await this.#table.arrange(scratch, await batchKeys.memory(), length);
        await this.#table.insert(scratch, batch, length, await batchValues.memory(), MERGES[merge]);
      };
    });
  }

  /** Removes each key that is present. */
  erase(keys: ArrayInput<K>): Promise<void> {
    return this.run((call) => {
      const input = call.input('keys', this.key, keys);
      return async (scratch) => {
        const batch = await this.#table.arrange(scratch, await input.memory(), input.length);
        await this.#table.erase(batch, input.length);
      };
    });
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
      const batchValues = this.#valueInput(call, batchKeys, rest[0]);
      const { length } = batchKeys;
      const { values, found } = this.foundOutputs(call, 'apply', length, rest[1]);
      return async (scratch) => {
        await this.#table.apply(
          scratch,
          await this.#table.arrange(scratch, await batchKeys.memory(), length),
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

  stats(): Promise<SlabStats> {
    return this.run(() => (scratch) => this.#table.stats(scratch));
  }

  #valueInput(call: Call, keys: Input, values: unknown): Input {
    if (this.value === 'none') {
      if (values === undefined) return keys;
      throw new ArgumentError(
        'values: a set takes none. Create the table with a `value` type to store them.',
      );
    }
    const input = call.input('values', this.value as ElementType, values);
    call.sameLength(keys, input);
    return input;
  }
}
