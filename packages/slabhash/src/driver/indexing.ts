/** The scans and stable orders that a table takes from the multisplit package. */
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { openPrefix } from '@warpsmith/multisplit/driver/prefix';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { argsort, type Ordering } from '@warpsmith/multisplit/driver/sort';
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';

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
}
