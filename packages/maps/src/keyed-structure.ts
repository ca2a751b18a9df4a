import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput, ArrayOutput, Device, ElementType } from '@warpsmith/runtime';
import {
  ArgumentError,
  type Call,
  type Columns,
  type Input,
  type Memory,
  type Output,
} from '@warpsmith/runtime/structure';
import type { KeyType, ValueType } from './parameters.js';
import type { Entries, Found, Outputs, Results } from './results.js';
import { inRows, type Lengths } from './rows.js';
import { Structure, outOf } from './structure.js';

export interface KeyedDriver {
  find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void>;
  contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void>;
  /** The memories have room for `size()` entries. */
  entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void>;
  size(): Promise<number>;
  free(): void;
}

/** The reads of every map and multimap. */
export abstract class KeyedStructure<
  K extends KeyType,
  V extends ValueType,
  Driver extends KeyedDriver,
> extends Structure<K, Driver> {
  readonly valueLength: number;

  protected constructor(
    name: string,
    device: Device,
    key: K,
    readonly value: V,
    driver: Driver,
    spec: Partial<Lengths> & { readonly key?: KeyType } = {},
  ) {
    super(name, device, key, driver, spec.keyLength);
    this.valueLength = spec.valueLength ?? 1;
    this.withSpec(spec);
  }

  /** Each key's value (in a multimap, its oldest), or 0 where `found` is 0. */
  find<Out extends Outputs<Found<V>> | undefined = undefined>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<Found<V>, Out>> {
    return this.run((call) => {
      const queries = this.keyInput(call, keys);
      const { values, found } = this.foundOutputs(call, 'find', queries.length, options);
      return async (driver, scratch) => {
        const { length } = queries;
        await driver.find(
          scratch,
          await queries.memory(),
          length,
          await values.memory(),
          await found.memory(),
        );
        return { values: await this.valuesOf(values), found: await found.result() };
      };
    });
  }

  /** 1 for each key that is present, else 0. */
  contains<Out extends ArrayOutput<'u8'> = Uint8Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.flagKeys('contains', keys, options, (driver, ...batch) =>
      driver.contains(...batch),
    );
  }

  /** Every entry: in a hash table, in no particular order. A multimap keeps a key's values together, oldest first. */
  entries<Out extends Outputs<Entries<K, V>> | undefined = undefined>(options?: {
    readonly out?: Out;
  }): Promise<Results<Entries<K, V>, Out>> {
    return this.run((call) => {
      const out = outOf('entries', options, ['keys', 'values']) as
        Outputs<Entries<K, V>> | undefined;
      const given = { ...out };
      return async (driver, scratch) => {
        const size = await driver.size();
        const keys = call.output('out.keys', this.key, size * this.keyLength, given.keys);
        const values = this.valueOutput(call, size, given.values);
        await driver.entries(scratch, await keys.memory(), await values.memory());
        return { keys: await keys.result(), values: await this.valuesOf(values) };
      };
    });
  }

  /** The number of entries. */
  size(): Promise<number> {
    return this.run(() => (driver) => driver.size());
  }

  protected async contents(): Promise<Columns> {
    const { keys, values } = await this.entries();
    return (values ? { keys, values } : { keys }) as Columns;
  }

  /** A set's kernels take values too, and never touch them. */
  protected valueInput(call: Call, keys: Input, values: unknown): Input {
    if (this.value === 'none') {
      if (values === undefined) return keys;
      throw new ArgumentError(
        'values: a set takes none. Create the table with a `value` type to store them.',
      );
    }
    const input = inRows(call.input('values', this.value as ElementType, values), this.valueLength);
    call.sameLength(keys, input);
    return input;
  }

  protected valueOutput(call: Call, length: number, out: unknown): Output {
    if (this.value !== 'none')
      return call.output('out.values', this.value as ElementType, length * this.valueLength, out);
    if (out !== undefined) throw new ArgumentError('out.values: a set has no values.');
    return call.output('out.values', 'u32', 0);
  }

  protected foundOutputs(
    call: Call,
    where: string,
    length: number,
    options: unknown,
  ): { values: Output; found: Output } {
    const out = outOf(where, options, ['values', 'found']) as Outputs<Found<V>> | undefined;
    const values = this.valueOutput(call, length, out?.values);
    return { values, found: call.output('out.found', 'u8', length, out?.found) };
  }

  protected async valuesOf(output: Output): Promise<unknown> {
    return this.value === 'none' ? undefined : output.result();
  }
}
