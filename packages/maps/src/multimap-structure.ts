import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput, ArrayOutput } from '@warpsmith/runtime';
import type { Memory } from '@warpsmith/runtime/structure';
import { KeyedStructure, type KeyedDriver } from './keyed-structure.js';
import type { KeyType, StoredType } from './parameters.js';
import type { Outputs, Results } from './results.js';
import { outOf } from './structure.js';

type AllValues<V extends StoredType> = { offsets: 'u32'; values: V };

/** Values that have been counted, but not yet fetched. */
interface Listing {
  readonly total: number;
}

export interface MultiMapDriver extends KeyedDriver {
  count(scratch: Scratch, keys: Memory, length: number, counts: Memory): Promise<void>;
  list(scratch: Scratch, keys: Memory, length: number, offsets: Memory): Promise<Listing>;
  fetch(scratch: Scratch, listing: Listing, values: Memory): Promise<unknown>;
}

/** The reads of every multimap. */
export abstract class MultiMapStructure<
  K extends KeyType,
  V extends StoredType,
  Driver extends MultiMapDriver,
> extends KeyedStructure<K, V, Driver> {
  /** How many values each key has. */
  count<Out extends ArrayOutput<'u32'> = Uint32Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
      const counts = call.output('out', 'u32', queries.length, outOf('count', options));
      return async (driver, scratch) => {
        await driver.count(scratch, await queries.memory(), queries.length, await counts.memory());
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
      return async (driver, scratch) => {
        const listing = await driver.list(
          scratch,
          await queries.memory(),
          queries.length,
          await offsets.memory(),
        );
        const values = this.valueOutput(call, listing.total, out.values);
        await driver.fetch(scratch, listing, await values.memory());
        return { offsets: await offsets.result(), values: await values.result() };
      };
    });
  }
}
