/** The scans and stable orders that a table takes from the multisplit package. */
import type { Column, Job } from '@warpsmith/multisplit/driver/job';
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import { openPrefix } from '@warpsmith/multisplit/driver/prefix';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { keep } from '@warpsmith/multisplit/driver/select';
import { argsort, type Ordering } from '@warpsmith/multisplit/driver/sort';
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
    items: Column,
    flags: Memory,
    length: number,
    out: Memory,
  ): Promise<void> {
    const job: Job = {
      backend: this.backend,
      catalog: this.catalog,
      scratch,
      length: fixedLength(length, flags),
    };
    const kept = await keep(job, items, { memory: flags, element: 'u8' });
    await kept.write(out, await scratch.words(1));
  }
}
