/** The scans and stable orders that a table takes from the multisplit package. */
import type { Cargo, Columns } from '@warpsmith/multisplit/driver/columns';
import type { Job } from '@warpsmith/multisplit/driver/job';
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { bitsFor, wordsOf } from '@warpsmith/multisplit/driver/plan';
import { openPrefix } from '@warpsmith/multisplit/driver/prefix';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { keepItems } from '@warpsmith/multisplit/driver/select';
import { argsort, sort, type Ordering } from '@warpsmith/multisplit/driver/sort';
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';
import type { Batch } from './batch.js';

const BUCKETS_PER_RANGE = 256;
const MOST_RANGE_BITS = 12;

/** The high bits of the hash by which a batch is worth reordering, or 0. */
export function rangeBits(buckets: number, length: number): number {
  const ranges = Math.floor(Math.min(buckets, length) / BUCKETS_PER_RANGE);
  return Math.min(bitsFor(ranges), MOST_RANGE_BITS);
}

/** Ids in ascending order, each with the position that it came from. */
export interface SortedIds {
  readonly ids: Memory;
  readonly positions: Memory;
}

/** Kernels are loaded on first use, since many tables never need them. */
export class Indexing {
  constructor(
    private readonly backend: Backend,
    private readonly catalog: KernelCatalog,
  ) {}

  /** Replaces each word by the sum of those before it. Sums stick at 2^32 - 1. */
  async scan(data: Memory, length: number): Promise<void> {
    await (await openPrefix(this.backend, this.catalog)).scan(data, length);
  }

  /** Turns `length` counts, and a 0 after them, into offsets. Returns their total. */
  async offsetsOf(counts: Memory, length: number): Promise<number> {
    await this.scan(counts, length + 1);
    return (await this.backend.readWords(counts, length, 1))[0];
  }

  /** A stable sort of ids of `bits` bits, at least one. */
  async sortByIds(scratch: Scratch, ids: Memory, length: number, bits: number): Promise<SortedIds> {
    const positions = await scratch.words(length);
    const ordering: Ordering = { descending: false, firstBit: 0, endBit: bits };
    const all = fixedLength(length, ids);
    const ordered = await argsort(
      this.backend,
      this.catalog,
      scratch,
      all,
      ordering,
      'u32',
      ids,
      positions,
    );
    return { ids: ordered, positions };
  }

  /** A stable sort by whole keys, into new memory. With `numbered`, the values are the positions. */
  async sortPairs(
    scratch: Scratch,
    key: string,
    input: Columns,
    length: number,
    valueWords: number,
    numbered: boolean,
  ): Promise<Columns> {
    const output: Columns = {
      keys: await scratch.words(length * wordsOf(key)),
      values: await scratch.words(length * valueWords),
    };
    await this.sortInto(scratch, { key, valueWords, numbered, input, output }, length);
    return output;
  }

  async sortInto(scratch: Scratch, cargo: Cargo, length: number): Promise<void> {
    const ordering: Ordering = { descending: false, firstBit: 0, endBit: 32 * wordsOf(cargo.key) };
    await sort(
      this.backend,
      this.catalog,
      scratch,
      fixedLength(length, cargo.input.keys),
      ordering,
      cargo,
    );
  }

  /** The `count` flagged items of `width` words, in new memory. */
  async picked(
    scratch: Scratch,
    items: Memory,
    width: number,
    flags: Memory,
    length: number,
    count: number,
  ): Promise<Memory> {
    const out = await scratch.words(count * width);
    await this.copyFlagged(scratch, items, width, flags, length, out);
    return out;
  }

  /** The batch, ordered by each key's range of buckets. Equal keys keep their order. */
  async reorder(
    scratch: Scratch,
    keys: Memory,
    ranges: Memory,
    length: number,
    bits: number,
  ): Promise<Batch> {
    const ordered = await this.sortByIds(scratch, ranges, length, bits);
    return { keys, ops: keys, mixed: false, order: ordered.positions, reordered: true };
  }

  /** Copies the items whose byte in `flags` is not 0 to the start of `out`, in order. */
  async copyFlagged(
    scratch: Scratch,
    items: Memory,
    width: number,
    flags: Memory,
    length: number,
    out: Memory,
  ): Promise<void> {
    if (out.bytes === 0) return;
    const job: Job = {
      backend: this.backend,
      catalog: this.catalog,
      scratch,
      length: fixedLength(length, flags),
    };
    const kept = await keepItems(
      job,
      { words: items, width, isFloat: false },
      { memory: flags, element: 'u8' },
    );
    await kept.write(out, await scratch.words(1));
  }
}
