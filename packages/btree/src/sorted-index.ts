import {
  Structure,
  loadBuilt,
  open,
  outOf,
  type DeviceOptions,
  type KeyType,
  type LoadOptions,
  type Outputs,
  type Results,
} from '@warpsmith/maps';
import type { ArrayInput, ArrayOutput, SnapshotSource } from '@warpsmith/runtime';
import { backendOf, type Columns } from '@warpsmith/runtime/structure';
import { sortedIndex, type SortedIndexSpec } from './definition.js';
import { openIndex, type Index, type SortedIndexStats } from './driver/index.js';
import { kernels } from './generated/catalog.js';

export type SortedIndexOptions<K extends KeyType = KeyType> = DeviceOptions &
  Partial<Omit<SortedIndexSpec, 'key'>> & { readonly key?: K };

type Matches = { positions: 'u32'; found: 'u8' };
type Spans = { starts: 'u32'; ends: 'u32' };

/** Searches a copy of an ascending array, in which keys may repeat. Results are positions in it. */
export class SortedIndex<K extends KeyType = 'u32'> extends Structure<K, Index> {
  static async build<K extends KeyType = 'u32'>(
    keys: ArrayInput<NoInfer<K>>,
    options?: SortedIndexOptions<K>,
  ): Promise<SortedIndex<K>> {
    const { spec, device, catalog } = await open<SortedIndexSpec>(
      'SortedIndex.build',
      sortedIndex.parameters,
      kernels,
      options,
    );
    const driver = await openIndex(backendOf(device), catalog, spec);
    return new SortedIndex('SortedIndex', device, spec.key as K, driver)
      .withSpec(spec)
      .loaded((call) => {
        const batch = call.input('keys', spec.key, keys);
        return async (index, scratch) => index.load(scratch, await batch.memory(), batch.length);
      });
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType>(
    source: SnapshotSource,
    options?: SortedIndexOptions<K> & LoadOptions,
  ): Promise<SortedIndex<K>> {
    return loadBuilt(
      'SortedIndex',
      sortedIndex.parameters,
      (keys, _, spec) => SortedIndex.build<K>(keys, spec),
      source,
      options,
    );
  }

  /** How many stored keys are below each of these. */
  lowerBound<Out extends ArrayOutput<'u32'> = Uint32Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.#bound('lowerBound', keys, options);
  }

  /** How many stored keys are at or below each of these. */
  upperBound<Out extends ArrayOutput<'u32'> = Uint32Array>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.#bound('upperBound', keys, options);
  }

  /** The first position of each key, or 0 where `found` is 0. */
  find<Out extends Outputs<Matches> | undefined = undefined>(
    keys: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<Matches, Out>> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
      const out = outOf('find', options, ['positions', 'found']) as Outputs<Matches> | undefined;
      const positions = call.output('out.positions', 'u32', queries.length, out?.positions);
      const found = call.output('out.found', 'u8', queries.length, out?.found);
      return async (index, scratch) => {
        await index.find(
          scratch,
          await queries.memory(),
          queries.length,
          await positions.memory(),
          await found.memory(),
        );
        return { positions: await positions.result(), found: await found.result() };
      };
    });
  }

  /** The keys from `lo[i]` to `hi[i]`, inclusive, are at `starts[i]` up to but not including `ends[i]`. */
  range<Out extends Outputs<Spans> | undefined = undefined>(
    lo: ArrayInput<K>,
    hi: ArrayInput<K>,
    options?: { readonly out?: Out },
  ): Promise<Results<Spans, Out>> {
    return this.run((call) => {
      const lows = call.input('lo', this.key, lo);
      const highs = call.input('hi', this.key, hi);
      call.sameLength(lows, highs);
      const out = outOf('range', options, ['starts', 'ends']) as Outputs<Spans> | undefined;
      const starts = call.output('out.starts', 'u32', lows.length, out?.starts);
      const ends = call.output('out.ends', 'u32', lows.length, out?.ends);
      return async (index, scratch) => {
        await index.range(
          scratch,
          await lows.memory(),
          await highs.memory(),
          lows.length,
          await starts.memory(),
          await ends.memory(),
        );
        return { starts: await starts.result(), ends: await ends.result() };
      };
    });
  }

  async size(): Promise<number> {
    return (await this.stats()).size;
  }

  stats(): Promise<SortedIndexStats> {
    return this.run(() => (index) => index.stats());
  }

  protected contents(): Promise<Columns> {
    return this.run((call) => async (index) => {
      const keys = call.output('keys', this.key, (await index.stats()).size);
      await index.readKeys(await keys.memory());
      return { keys: await keys.result() };
    });
  }

  #bound<Out>(name: 'lowerBound' | 'upperBound', keys: unknown, options: unknown): Promise<Out> {
    return this.run((call) => {
      const queries = call.input('keys', this.key, keys);
      const positions = call.output('out', 'u32', queries.length, outOf(name, options));
      return async (index, scratch) => {
        await index.bound(
          scratch,
          await queries.memory(),
          queries.length,
          name === 'upperBound',
          await positions.memory(),
        );
        return positions.result();
      };
    });
  }
}
