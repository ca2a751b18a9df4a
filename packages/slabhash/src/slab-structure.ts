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
import type { KeyType, ValueType } from './definition.js';
import type { SlabTable } from './driver/table.js';
import type { Entries, Found, Outputs, Results } from './options.js';

/** What differs between the map and the multimap in the calls that both have. */
export interface Driver {
  /** The table whose keys are the structure's. */
  readonly keyTable: SlabTable;
  find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void>;
  entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void>;
  size(): Promise<number>;
  clear(): Promise<void>;
  flush(): Promise<void>;
  free(): void;
}

/** The `out` of a call's options, whose own fields must be among `names`. */
export function outOf(where: string, options: unknown, names?: readonly string[]): unknown {
  checkOptions(where, options, ['out']);
  const out = (options as { out?: unknown } | undefined)?.out;
  if (names) checkOptions(`${where}: out`, out, names);
  return out;
}

/** The calls that the map and the multimap share. All take effect in call order, awaited or not. */
export abstract class SlabStructure<K extends KeyType, V extends ValueType> {
  readonly #queue: CallQueue;
  readonly #driver: Driver;

  /** @internal */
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
      return async (scratch) => {
        const { length } = queries;
        await this.#driver.find(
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
      return async (scratch) => {
        const table = this.#driver.keyTable;
        const batch = await table.arrange(scratch, await queries.memory(), queries.length);
        await table.contains(batch, queries.length, await found.memory());
        return found.result();
      };
    });
  }

  /** Every entry, in no particular order. A multimap keeps a key's values together, oldest first. */
  entries<Out extends Outputs<Entries<K, V>> | undefined = undefined>(options?: {
    readonly out?: Out;
  }): Promise<Results<Entries<K, V>, Out>> {
    return this.run((call) => {
      const out = outOf('entries', options, ['keys', 'values']) as
        Outputs<Entries<K, V>> | undefined;
      const given = { ...out };
      return async (scratch) => {
        const size = await this.#driver.size();
        const keys = call.output('out.keys', this.key, size, given.keys);
        const values = this.valueOutput(call, size, given.values);
        await this.#driver.entries(scratch, await keys.memory(), await values.memory());
        return { keys: await keys.result(), values: await this.valuesOf(values) };
      };
    });
  }

  /** The number of entries. */
  size(): Promise<number> {
    return this.run(() => () => this.#driver.size());
  }

  /** Removes every entry, and returns to the size that it was created with. */
  clear(): Promise<void> {
    return this.run(() => () => this.#driver.clear());
  }

  /** Compacts the chains and returns emptied slabs to the pool. Writes also do this when it pays. */
  flush(): Promise<void> {
    return this.run(() => () => this.#driver.flush());
  }

  /** Frees the memory once the calls already made have finished. */
  dispose(): void {
    this.#queue.dispose(() => this.#driver.free());
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal `prepare` checks the arguments now; what it returns runs in turn. */
  protected run<T>(prepare: (call: Call) => (scratch: Scratch) => Promise<unknown>): Promise<T> {
    return this.#queue.run((call) => {
      const body = prepare(call);
      return async () => {
        const scratch = new Scratch(backendOf(this.device));
        try {
          return (await body(scratch)) as T;
        } finally {
          scratch.free();
        }
      };
    });
  }

  /** @internal A set's kernels take values too, and never touch them. */
  protected valueOutput(call: Call, length: number, out: unknown): Output {
    if (this.value !== 'none')
      return call.output('out.values', this.value as ElementType, length, out);
    if (out !== undefined) throw new ArgumentError('out.values: a set has no values.');
    return call.output('out.values', 'u32', 0);
  }

  /** @internal */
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

  /** @internal */
  protected async valuesOf(output: Output): Promise<unknown> {
    return this.value === 'none' ? undefined : output.result();
  }
}
