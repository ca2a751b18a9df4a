/**
 * The CPU's sort. One split by the top digit that varies leaves buckets that are each sorted in the
 * cache. Keys too skewed for that take a pass over all threads for each digit that varies.
 */
import {
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { BucketsKernels, type Items, type Unsorted } from '../generated/multisplit-buckets.js';
import {
  FROM_BITS,
  METHOD_BLOCK,
  type Digits,
  type Length,
} from '../generated/multisplit-split.js';
import { planRoute, type Cargo } from './columns.js';
import type { Passes } from './pass.js';
import { PASS_BITS, bucketsModule, wordsOf } from './plan.js';
import type { Scratch } from './scratch.js';

/** This many items fit in the cache, and are sorted as one bucket. */
const CACHED_ITEMS = 2 ** 15;
/** One thread sorts a bucket, so none may hold more than one part in this many. */
const FEWEST_PARTS = 16;
const MOST_GROUPS = 64;

/** Bits `firstBit` up to `endBit` of the keys in `order`, as one digit. */
export function bitDigits(
  keys: Memory,
  none: Memory,
  order: number,
  firstBit: number,
  endBit: number,
): Digits {
  const buckets = 2 ** (endBit - firstBit);
  return {
    keys,
    selector: none,
    source: FROM_BITS,
    order,
    firstBit,
    buckets,
    shift: 0,
    mask: buckets - 1,
  };
}

export class BucketSort {
  constructor(
    private readonly passes: Passes,
    private readonly kernels: BucketsKernels,
    private readonly scratch: Scratch,
    private readonly length: Length,
    private readonly cargo: Cargo,
    private readonly order: number,
  ) {}

  /** Sorts and returns no digits, or else returns the first bit of each digit to split by. */
  async sortOrPlan(firstBit: number, endBit: number): Promise<number[]> {
    const digits: number[] = [];
    const count = await this.count();
    if (count <= CACHED_ITEMS) {
      await this.splitAndSort(count, firstBit, endBit, 0);
      return digits;
    }
    if (await this.splitAndSort(count, firstBit, endBit, PASS_BITS)) return digits;

    const varies = await this.varyingBits(count);
    let low = firstBit;
    let high = endBit;
    while (low < high && varies[high - 1] === 0) high -= 1;
    while (low < high && varies[low] === 0) low += 1;
    if (high < endBit && (await this.splitAndSort(count, low, high, PASS_BITS))) return digits;
    while (low < high) {
      if (varies[low] === 0) low += 1;
      else {
        digits.push(low);
        low += PASS_BITS;
      }
    }
    // The caller may have changed the keys since they were seen to differ.
    if (digits.length === 0) digits.push(firstBit);
    return digits;
  }

  private async count(): Promise<number> {
    if (!this.length.counted) return this.length.limit;
    const words = await this.passes.backend.readWords(this.length.counter, 0, 1);
    return Math.min(words[0], this.length.limit);
  }

  /** For each bit, 0 if all the keys agree in it. */
  private async varyingBits(count: number): Promise<number[]> {
    const bits = wordsOf(this.cargo.key) * 32;
    const varies = await this.scratch.words(bits);
    const groups = Math.ceil(count / CACHED_ITEMS);
    const keys = this.cargo.input.keys;
    await this.kernels.findVaryingBits(groups, keys, count, CACHED_ITEMS, this.order, varies);
    return await this.passes.backend.readWords(varies, 0, bits);
  }

  /** Splits by the top `bits` bits and sorts the buckets, unless one would be too large. */
  private async splitAndSort(
    count: number,
    firstBit: number,
    endBit: number,
    bits: number,
  ): Promise<boolean> {
    const splitBit = Math.max(firstBit, endBit - bits);
    const none = await this.scratch.words(0);
    const length: Length = { counter: none, counted: false, limit: count };
    const digits = bitDigits(this.cargo.input.keys, none, this.order, splitBit, endBit);
    const shares = await this.passes.shares(this.scratch, length, digits.buckets);
    const offsets = await this.scratch.words(digits.buckets + 1);
    await this.passes.count(length, digits, shares, await this.scratch.words(1));
    await this.passes.prefix.scan(shares.starts, shares.groups * digits.buckets);
    const split = this.passes.kernels;
    await split.readOffsets(digits.buckets + 1, length, shares, digits.buckets, offsets);
    const starts = await this.passes.backend.readWords(offsets, 0, digits.buckets + 1);
    let largest = 0;
    for (let bucket = 0; bucket < digits.buckets; bucket += 1) {
      largest = Math.max(largest, starts[bucket + 1] - starts[bucket]);
    }
    const isLastSplit = splitBit === firstBit || largest < 2;
    if (!isLastSplit && largest > CACHED_ITEMS && largest * FEWEST_PARTS > count) return false;

    const route = await planRoute(this.scratch, this.cargo, count, 1);
    const moves = route.moves(0, true, false, none);
    await split.scatter(shares.groups, length, digits, shares, moves, METHOD_BLOCK);
    if (isLastSplit) return true;
    const unsorted: Unsorted = {
      offsets,
      buckets: digits.buckets,
      order: this.order,
      firstBit,
      endBit: splitBit,
      valueWords: this.cargo.valueWords,
    };
    await this.sortBuckets(unsorted, Math.min(MOST_GROUPS, Math.floor(count / largest)), largest);
    return true;
  }

  private async sortBuckets(unsorted: Unsorted, groups: number, room: number): Promise<void> {
    const items: Items = { keys: this.cargo.output.keys, values: this.cargo.output.values };
    const spare: Items = {
      keys: await this.scratch.words(groups * room * wordsOf(this.cargo.key)),
      values: await this.scratch.words(groups * room * this.cargo.valueWords),
    };
    const taken = await this.scratch.words(1);
    await this.kernels.sortBuckets(groups, unsorted, items, spare, room, taken);
  }
}

export async function loadBucketKernels(
  backend: Backend,
  catalog: KernelCatalog,
  key: string,
): Promise<BucketsKernels> {
  return await loadKernels(backend, BucketsKernels, bucketsModule(key), catalog);
}
