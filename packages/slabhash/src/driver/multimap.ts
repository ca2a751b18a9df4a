/** A multimap over two slab tables. `templates/slabhash/multimap.ts` describes them. */
import { plainBatch } from '@warpsmith/maps/driver/batch';
import type { Indexing } from '@warpsmith/maps/driver/indexing';
import { checkResults } from '@warpsmith/maps/driver/limits';
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Lookups, MultimapKernels } from '../generated/slabhash-multimap.js';
import { MERGE_LAST } from '../generated/slabhash-table.js';
import type { SlabTable } from './table.js';

const SPAN_WORDS = 2;

export interface MultiMapStats {
  /** Pairs. */
  readonly size: number;
  /** Distinct keys. */
  readonly keys: number;
  /** All the device memory that the multimap holds. */
  readonly bytes: number;
}

/** Every value of some keys, counted but not yet fetched. */
export interface Listing {
  readonly lookups: Lookups;
  readonly length: number;
  readonly offsets: Memory;
  readonly total: number;
}

export class MultiTable {
  constructor(
    private readonly kernels: MultimapKernels,
    private readonly indexing: Indexing,
    readonly directory: SlabTable,
    readonly items: SlabTable,
  ) {}

  async insert(scratch: Scratch, keys: Memory, length: number, values: Memory): Promise<void> {
    if (length === 0) return;
    const lookups = await this.lookUp(scratch, keys, length);
    const ranks = await this.rank(scratch, keys, length);
    const names = await this.itemKeys(scratch, length);
    await this.kernels.planAppend(length, lookups, ranks, names);
    await this.items.insert(
      scratch,
      await this.items.arrange(scratch, names, length),
      length,
      values,
      MERGE_LAST,
    );
    try {
      await this.directory.insert(scratch, plainBatch(keys), length, lookups.spans, MERGE_LAST);
    } catch (error) {
      await this.items.erase(plainBatch(names), length);
      throw error;
    }
  }

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    const names = await this.itemKeys(scratch, length);
    await this.kernels.nameOldest(length, await this.lookUp(scratch, keys, length), names);
    await this.items.find(await this.items.arrange(scratch, names, length), length, values, found);
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.directory.contains(
      await this.directory.arrange(scratch, keys, length),
      length,
      found,
    );
  }

  async size(): Promise<number> {
    return await this.items.size();
  }

  async count(scratch: Scratch, keys: Memory, length: number, counts: Memory): Promise<void> {
    await this.kernels.countValues(
      length,
      await this.lookUp(scratch, keys, length),
      length,
      counts,
    );
  }

  /** Fills `offsets`, which has `length + 1` words. */
  async list(scratch: Scratch, keys: Memory, length: number, offsets: Memory): Promise<Listing> {
    return await this.measure(await this.lookUp(scratch, keys, length), length, offsets);
  }

  /** `values` has room for the listing's total. Returns the items' keys. */
  async fetch(scratch: Scratch, listing: Listing, values: Memory): Promise<Memory> {
    const names = await this.name(scratch, listing);
    const batch = await this.items.arrange(scratch, names, listing.total);
    await this.items.find(batch, listing.total, values, await scratch.bytes(listing.total));
    return names;
  }

  /** The directory changes first, since only that can fail. */
  async eraseOne(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const lookups = await this.lookUp(scratch, keys, length);
    const ranks = await this.rank(scratch, keys, length);
    const names = await this.itemKeys(scratch, length);
    const ops = await scratch.bytes(length);
    const results = await scratch.words(length * SPAN_WORDS);
    const found = await scratch.bytes(length);
    await this.kernels.planEraseOne(length, lookups, ranks, names, ops);
    await this.directory.apply(
      scratch,
      plainBatch(keys),
      ops,
      length,
      lookups.spans,
      results,
      found,
    );
    await this.items.erase(plainBatch(names), length);
  }

  async eraseAll(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const lookups = await this.lookUp(scratch, keys, length);
    const groups = await this.directory.grouping.group(scratch, plainBatch(keys), length);
    await this.kernels.keepLeaders(length, lookups, groups.leaders);
    const listing = await this.measure(lookups, length, await scratch.words(length + 1));
    const names = await this.name(scratch, listing);
    await this.directory.erase(plainBatch(keys), length);
    await this.items.erase(plainBatch(names), listing.total);
  }

  /** Each key's pairs are together, oldest first. The memories have room for every pair. */
  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const length = await this.directory.size();
    const lookups: Lookups = {
      keys: await scratch.words(length * this.directory.layout.keyWords),
      spans: await scratch.words(length * SPAN_WORDS),
    };
    await this.directory.entries(scratch, lookups.keys, lookups.spans);
    const listing = await this.measure(lookups, length, await scratch.words(length + 1));
    await this.kernels.stripSerials(
      listing.total,
      await this.fetch(scratch, listing, values),
      keys,
    );
  }

  /** Both new stores exist before either old one goes. */
  async clear(): Promise<void> {
    const directory = await this.directory.growth.newEmptyStore();
    try {
      this.items.growth.replace(await this.items.growth.newEmptyStore());
    } catch (error) {
      directory.free();
      throw error;
    }
    this.directory.growth.replace(directory);
  }

  async flush(): Promise<void> {
    await this.directory.growth.flush();
    await this.items.growth.flush();
  }

  async stats(): Promise<MultiMapStats> {
    const bytes = this.directory.growth.store.heldBytes() + this.items.growth.store.heldBytes();
    return { size: await this.items.size(), keys: await this.directory.size(), bytes };
  }

  free(): void {
    this.directory.free();
    this.items.free();
  }

  private async lookUp(scratch: Scratch, keys: Memory, length: number): Promise<Lookups> {
    const spans = await scratch.words(length * SPAN_WORDS);
    const batch = await this.directory.arrange(scratch, keys, length);
    await this.directory.find(batch, length, spans, await scratch.bytes(length));
    return { keys, spans };
  }

  /** For each item, how many earlier items have its key. */
  private async rank(scratch: Scratch, keys: Memory, length: number): Promise<Memory> {
    const ranks = await scratch.words(length);
    const groups = await this.directory.grouping.group(scratch, plainBatch(keys), length);
    if (groups.count === length) return ranks;
    const ordered = await this.indexing.sortByIds(scratch, groups.leaders, length, bitsFor(length));
    const starts = await scratch.words(length);
    await this.kernels.markRuns(length, ordered, starts);
    await this.kernels.rankInRuns(length, ordered, length, starts, ranks);
    return ranks;
  }

  private async itemKeys(scratch: Scratch, length: number): Promise<Memory> {
    return await scratch.words(length * this.items.layout.keyWords);
  }

  private async measure(lookups: Lookups, length: number, offsets: Memory): Promise<Listing> {
    await this.kernels.countValues(length + 1, lookups, length, offsets);
    const total = await this.indexing.offsetsOf(offsets, length);
    checkResults(total, 'Use fewer keys.');
    return { lookups, length, offsets, total };
  }

  private async name(scratch: Scratch, listing: Listing): Promise<Memory> {
    const names = await this.itemKeys(scratch, listing.total);
    await this.kernels.nameAll(
      listing.total,
      listing.lookups,
      listing.length,
      listing.offsets,
      names,
    );
    return names;
  }
}
