import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput, ArrayOutput, Device, ElementType } from '@warpsmith/runtime';
import {
  ArgumentError,
  CallQueue,
  backendOf,
  checkOptions,
  type Call,
  type Memory,
  type Output,
} from '@warpsmith/runtime/structure';
import type { KeyType, ValueType } from './parameters.js';
import type { Entries, Found, Outputs, Results } from './results.js';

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

/** Checks a call's arguments now. What it returns runs in turn. */
type Prepare<Driver> = (call: Call) => (driver: Driver, scratch: Scratch) => Promise<unknown>;

/** The `out` of a call's options, whose own fields must be among `names`. */
export function outOf(where: string, options: unknown, names?: readonly string[]): unknown {
  checkOptions(where, options, ['out']);
  const out = (options as { out?: unknown } | undefined)?.out;
  if (names) checkOptions(`${where}: out`, out, names);
  return out;
}

/** The reads of every map and multimap. All take effect in call order, awaited or not. */
export abstract class KeyedStructure<
  K extends KeyType,
  V extends ValueType,
  Driver extends KeyedDriver,
> {
  readonly #queue: CallQueue;
  readonly #driver: Driver;

  protected constructor(
    name: string,
    readonly device: Device,
    readonly key: K,
    readonly value: V,
    driver: Driver,
  ) {
    this.#queue = new CallQueue(device, name);
    this.#driver = driver;
  }

  /** Each key's value (in a multimap, its oldest), or 0 where `found` is 0. */
  find<Out extends Outputs<Found<V>> | undefined = undefined>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<Found<V>, Out>> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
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
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
      const found = call.output('out', 'u8', queries.length, outOf('contains', options));
      return async (driver, scratch) => {
        await driver.contains(
          scratch,
          await queries.memory(),
          queries.length,
          await found.memory(),
        );
        return found.result();
      };
    });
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
        const keys = call.output('out.keys', this.key, size, given.keys);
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

  /** Frees the memory once the calls already made have finished. */
  dispose(): void {
    this.#queue.dispose(() => this.#driver.free());
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  protected run<T>(prepare: Prepare<Driver>): Promise<T> {
    return this.#queue.run((call) => {
      const body = prepare(call);
      return async () => {
        const scratch = new Scratch(backendOf(this.device));
        try {
          return (await body(this.#driver, scratch)) as T;
        } finally {
          scratch.free();
        }
      };
    });
  }

  /** The one write of a static structure, which is disposed of if that fails. */
  protected async loaded(prepare: Prepare<Driver>): Promise<this> {
    try {
      await this.run(prepare);
      return this;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** A set's kernels take values too, and never touch them. */
  protected valueOutput(call: Call, length: number, out: unknown): Output {
    if (this.value !== 'none')
      return call.output('out.values', this.value as ElementType, length, out);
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
