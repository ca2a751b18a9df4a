import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayInput, ArrayOutput, ElementType, HostArray } from '@warpsmith/runtime';
import {
  ArgumentError,
  backendOf,
  checkChoice,
  checkInteger,
  checkOptions,
  elementBytes,
  typeOfArray,
  type Call,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  NO_LIMIT,
  ResultRoom,
  USUAL_RESULT_BYTES,
  addendsOf,
  checkSums,
  sumType,
  type Addends,
  type Ranges,
} from './driver/ranges.js';
import { MapStructure, type MapDriver } from './map-structure.js';
import { STORED_TYPES, type KeyType, type StoredType, type ValueType } from './parameters.js';
import type { Outputs, Results } from './results.js';
import { outOf } from './structure.js';

type InRange<K extends KeyType, V extends ValueType> = { offsets: 'u32'; keys: K; values: V };
type Nearest<K extends KeyType, V extends ValueType> = { keys: K; values: V; found: 'u8' };
type SumOf<T> = T extends 'f32' ? 'f32' : T extends 'i32' | 'i64' ? 'i64' : 'u64';

export interface RangeOptions<Out = undefined> {
  /** The most entries of each range. To page, ask again from just past the last key. */
  readonly limit?: number;
  /** A larger result is refused before it is allocated. Default: 2 GiB. */
  readonly maxBytes?: number;
  readonly out?: Out;
}

export interface SumOptions<C extends StoredType, Out = undefined> {
  /** Adds up the rows of this array that the `u32` values name, rather than the values. */
  readonly column?: ArrayInput<C>;
  /** That of a `column` which has no type of its own. Default `u32`. */
  readonly columnType?: C;
  readonly out?: Out;
}

/** Ranges that have been counted, but not yet fetched. */
interface Listing {
  readonly total: number;
}

export interface OrderedDriver extends MapDriver {
  count(scratch: Scratch, ranges: Ranges, counts: Memory): Promise<void>;
  list(scratch: Scratch, ranges: Ranges, room: ResultRoom, offsets: Memory): Promise<Listing>;
  fetch(scratch: Scratch, listing: Listing, keys: Memory, values: Memory): Promise<void>;
  sum(scratch: Scratch, ranges: Ranges, addends: Addends): Promise<void>;
  neighbours(
    scratch: Scratch,
    keys: Memory,
    length: number,
    above: boolean,
    keysOut: Memory,
    values: Memory,
    found: Memory,
  ): Promise<void>;
}

/** The calls of every ordered map. Bounds are inclusive, and a range whose bounds are reversed is empty. */
export abstract class OrderedStructure<
  K extends KeyType,
  V extends ValueType,
  Driver extends OrderedDriver,
> extends MapStructure<K, V, Driver> {
  /** The entries of range `i`, in order, run from `offsets[i]` to `offsets[i + 1]`. */
  range<Out extends Outputs<InRange<K, V>> | undefined = undefined>(
    lo: ArrayInput<K>,
    hi: ArrayInput<K>,
    options?: RangeOptions<Out>,
  ): Promise<Results<InRange<K, V>, Out>> {
    return this.run((call) => {
      checkOptions('range', options, ['limit', 'maxBytes', 'out']);
      checkOptions('range: out', options?.out, ['offsets', 'keys', 'values']);
      const { limit = NO_LIMIT, maxBytes = USUAL_RESULT_BYTES } = options ?? {};
      checkInteger('limit', limit, 0, NO_LIMIT);
      checkInteger('maxBytes', maxBytes, 1);
      const out: Outputs<InRange<K, V>> = { ...options?.out };
      const [length, ranges] = this.#ranges(call, lo, hi, limit);
      const offsets = call.output('out.offsets', 'u32', length + 1, out.offsets);
      const valueBytes = this.value === 'none' ? 0 : elementBytes(this.value as ElementType);
      const room = new ResultRoom(
        backendOf(this.device),
        elementBytes(this.key),
        valueBytes,
        maxBytes,
      );
      return async (driver, scratch) => {
        const listing = await driver.list(scratch, await ranges(), room, await offsets.memory());
        const keys = call.output('out.keys', this.key, listing.total, out.keys);
        const values = this.valueOutput(call, listing.total, out.values);
        await driver.fetch(scratch, listing, await keys.memory(), await values.memory());
        return {
          offsets: await offsets.result(),
          keys: await keys.result(),
          values: await this.valuesOf(values),
        };
      };
    });
  }

  /** How many entries each range has. */
  count<Out extends ArrayOutput<'u32'> = Uint32Array>(
    lo: ArrayInput<K>,
    hi: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.run((call) => {
      const [length, ranges] = this.#ranges(call, lo, hi, NO_LIMIT);
      const counts = call.output('out', 'u32', length, outOf('count', options));
      return async (driver, scratch) => {
        await driver.count(scratch, await ranges(), await counts.memory());
        return counts.result();
      };
    });
  }

  /** Each range's sum: `f32` for floats, and otherwise exact in 64 bits, or else an error. */
  sum<
    C extends StoredType = Extract<V, StoredType>,
    Out extends ArrayOutput<SumOf<C>> = HostArray<SumOf<C>>,
  >(lo: ArrayInput<K>, hi: ArrayInput<K>, options?: SumOptions<C, Out>): Promise<Out> {
    return this.run((call) => {
      checkOptions('sum', options, ['column', 'columnType', 'out']);
      const [length, ranges] = this.#ranges(call, lo, hi, NO_LIMIT);
      const type = this.#addendType(options);
      const column =
        options?.column === undefined ? undefined : call.input('column', type, options.column);
      const sums = call.output('out', sumType(type) as ElementType, length, options?.out);
      return async (driver, scratch) => {
        const rows = await (column?.memory() ?? scratch.words(0));
        const addends = await addendsOf(
          scratch,
          type,
          !!column,
          rows,
          column?.length ?? 0,
          await sums.memory(),
        );
        await driver.sum(scratch, await ranges(), addends);
        await checkSums(backendOf(this.device), addends);
        return sums.result();
      };
    });
  }

  /** The nearest entry above each key, or zeros where `found` is 0. */
  successor<Out extends Outputs<Nearest<K, V>> | undefined = undefined>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<Nearest<K, V>, Out>> {
    return this.#neighbours('successor', keys, options);
  }

  /** The nearest entry below each key, or zeros where `found` is 0. */
  predecessor<Out extends Outputs<Nearest<K, V>> | undefined = undefined>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<Nearest<K, V>, Out>> {
    return this.#neighbours('predecessor', keys, options);
  }

  #ranges(call: Call, lo: unknown, hi: unknown, limit: number): [number, () => Promise<Ranges>] {
    const lows = call.input('lo', this.key, lo);
    const highs = call.input('hi', this.key, hi);
    call.sameLength(lows, highs);
    const { length } = lows;
    return [
      length,
      async () => ({ lows: await lows.memory(), highs: await highs.memory(), length, limit }),
    ];
  }

  #addendType({ column, columnType }: { column?: unknown; columnType?: unknown } = {}): StoredType {
    if (column === undefined) {
      if (columnType !== undefined) throw new ArgumentError('columnType needs a column.');
      if (this.value === 'none') throw new ArgumentError('sum: a set has no values to add up.');
      return this.value as StoredType;
    }
    if (this.value !== 'u32') {
      throw new ArgumentError(
        `column needs u32 values as its row ids, but these are ${this.value}.`,
      );
    }
    const type = columnType === undefined ? (typeOfArray(column) ?? 'u32') : columnType;
    checkChoice('The type of column', type, STORED_TYPES);
    return type;
  }

  #neighbours<Result>(
    name: 'successor' | 'predecessor',
    given: unknown,
    options: unknown,
  ): Promise<Result> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, given);
      const { length } = queries;
      const out = outOf(name, options, ['keys', 'values', 'found']) as
        Outputs<Nearest<K, V>> | undefined;
      const keys = call.output('out.keys', this.key, length, out?.keys);
      const values = this.valueOutput(call, length, out?.values);
      const found = call.output('out.found', 'u8', length, out?.found);
      return async (driver, scratch) => {
        await driver.neighbours(
          scratch,
          await queries.memory(),
          length,
          name === 'successor',
          await keys.memory(),
          await values.memory(),
          await found.memory(),
        );
        return {
          keys: await keys.result(),
          values: await this.valuesOf(values),
          found: await found.result(),
        };
      };
    });
  }
}
