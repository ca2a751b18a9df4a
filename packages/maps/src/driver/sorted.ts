/** What ordered maps do to a batch before they look at what they hold. */
import type { Columns } from '@warpsmith/multisplit/driver/columns';
import { isSigned, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';
import { Grouping, type KeyGroups } from './grouping.js';
import { Indexing } from './indexing.js';
import { valueWordsOf } from './modules.js';

export interface Pairs {
  readonly keys: Memory;
  readonly values: Memory;
  readonly length: number;
}

/** What turns a key of this type into its rank. */
export function flipOf(key: string): number {
  return isSigned(key) ? 2 ** 31 : 0;
}

export class Sorter {
  readonly keyWords: number;
  readonly valueWords: number;
  readonly grouping: Grouping;
  readonly indexing: Indexing;

  constructor(
    private readonly backend: Backend,
    catalog: KernelCatalog,
    readonly key: string,
    value: string,
  ) {
    this.keyWords = wordsOf(key);
    this.valueWords = valueWordsOf(value);
    this.grouping = new Grouping(backend, catalog, this.keyWords, this.valueWords);
    this.indexing = new Indexing(backend, catalog);
  }

  async sortKeys(scratch: Scratch, keys: Memory, length: number): Promise<Memory> {
    const input: Columns = { keys, values: keys };
    return (await this.indexing.sortPairs(scratch, this.key, input, length, 0, false)).keys;
  }

  /** Each key once, in order, with its values merged in batch order. The memory is new. */
  async sortDistinct(
    scratch: Scratch,
    batch: Pairs,
    valueWords: number,
    merge: number,
  ): Promise<Pairs> {
    const length = batch.length;
    const input: Columns = { keys: batch.keys, values: batch.values };
    const all = await this.indexing.sortPairs(scratch, this.key, input, length, valueWords, false);
    const heads = await scratch.bytes(length);
    const total = await scratch.words(1);
    const kernels = await this.grouping.keyKernels();
    await kernels.flagHeads(length, all.keys, heads, total);
    const count = (await this.backend.readWords(total, 0, 1))[0];
    if (count === length) return { keys: all.keys, values: all.values, length };

    let values = all.values;
    if (valueWords > 0) {
      const groups: KeyGroups = {
        leaders: await scratch.words(length),
        next: await scratch.words(length),
        count,
      };
      await kernels.linkRuns(length, heads, length, groups);
      values = await this.grouping.merge(scratch, groups, values, length, merge);
    }
    return await this.pick(scratch, { keys: all.keys, values, length }, valueWords, heads, count);
  }

  /** The `count` flagged pairs, in order. */
  async pick(
    scratch: Scratch,
    pairs: Pairs,
    valueWords: number,
    flags: Memory,
    count: number,
  ): Promise<Pairs> {
    return {
      keys: await this.indexing.picked(
        scratch,
        pairs.keys,
        this.keyWords,
        flags,
        pairs.length,
        count,
      ),
      values: await this.indexing.picked(
        scratch,
        pairs.values,
        valueWords,
        flags,
        pairs.length,
        count,
      ),
      length: count,
    };
  }
}
