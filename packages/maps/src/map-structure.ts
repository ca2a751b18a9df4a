import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput, ElementType } from '@warpsmith/runtime';
import { checkOptions, checkParameter, type Memory } from '@warpsmith/runtime/structure';
import { MERGES, vectorMergeCode } from './driver/merges.js';
import { OP_ERASE, OP_FIND, OP_INSERT } from './generated/maps-groups.js';
import { KeyedStructure, type KeyedDriver } from './keyed-structure.js';
import type { KeyType, ValueType } from './parameters.js';

/** The codes of `apply`. */
export const Op = Object.freeze({
  find: OP_FIND,
  insert: OP_INSERT,
  erase: OP_ERASE,
});

/** How a new value joins the one that its key has. */
export type Merge = 'last' | 'first' | 'sum' | 'min' | 'max';

type ValuesInput<V extends ValueType> = V extends ElementType ? ArrayInput<V> : undefined;
/** A set's calls take no values. */
export type ValuesThen<V extends ValueType, Options> = V extends 'none'
  ? [values?: undefined, options?: Options]
  : [values: ValuesInput<V>, options?: Options];

export interface MapDriver extends KeyedDriver {
  insert(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void>;
  erase(scratch: Scratch, keys: Memory, length: number): Promise<void>;
  clear(): Promise<void>;
}

export interface MixedDriver extends MapDriver {
  apply(
    scratch: Scratch,
    ops: Memory,
    keys: Memory,
    length: number,
    values: Memory,
    results: Memory,
    found: Memory,
  ): Promise<void>;
}

/** The calls of every map and set. */
export abstract class MapStructure<
  K extends KeyType,
  V extends ValueType,
  Driver extends MapDriver,
> extends KeyedStructure<K, V, Driver> {
  /** Adds or updates each key, as a loop over the batch would. If it fails, nothing changes. */
  insert(keys: ArrayInput<K>, ...rest: ValuesThen<V, { readonly merge?: Merge }>): Promise<void> {
    return this.run((call) => {
      const [values, options] = rest;
      const merge = this.mergeOf('insert', options);
      const batchKeys = this.keyInput(call, keys);
      const batchValues = this.valueInput(call, batchKeys, values);
      return async (driver, scratch) =>
        driver.insert(
          scratch,
          await batchKeys.memory(),
          batchKeys.length,
          await batchValues.memory(),
          merge,
        );
    });
  }

  /** Removes each key that is present. */
  erase(keys: ArrayInput<K>): Promise<void> {
    return this.runOnKeys(keys, (driver, ...batch) => driver.erase(...batch));
  }

  /** Removes every entry, and returns to the size that it was created with. */
  clear(): Promise<void> {
    return this.run(() => (driver) => driver.clear());
  }

  /** Checks options that may have `merge` and the `others`. Returns what kernels take for it. */
  protected mergeOf(
    where: string,
    options?: { readonly merge?: Merge },
    others: string[] = [],
  ): number {
    checkOptions(where, options, this.value === 'none' ? others : ['merge', ...others]);
    const merge = options?.merge === undefined ? 'last' : options.merge;
    checkParameter('merge', { type: 'choice', choices: MERGES, description: '' }, merge);
    return vectorMergeCode(merge, this.value, this.valueLength);
  }

  /** The `apply` of a map that has one. */
  protected runMixed<Result>(
    this: MapStructure<K, V, MixedDriver>,
    ops: unknown,
    keys: unknown,
    given: unknown,
    options: unknown,
  ): Promise<Result> {
    return this.run((call) => {
      const codes = call.input('ops', 'u8', ops);
      const batchKeys = this.keyInput(call, keys);
      call.sameLength(codes, batchKeys);
      const batchValues = this.valueInput(call, batchKeys, given);
      const { values, found } = this.foundOutputs(call, 'apply', codes.length, options);
      return async (driver, scratch) => {
        await driver.apply(
          scratch,
          await codes.memory(),
          await batchKeys.memory(),
          codes.length,
          await batchValues.memory(),
          await values.memory(),
          await found.memory(),
        );
        return { values: await this.valuesOf(values), found: await found.result() };
      };
    });
  }
}
