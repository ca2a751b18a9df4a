/** A multimap over any two hash tables. `templates/maps/serials.ts` describes them. */
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { MERGE_LAST } from '../generated/maps-folds.js';
import { SerialsKernels, type Lookups } from '../generated/maps-serials.js';
import { plainBatch } from './batch.js';
import { Grouping } from './grouping.js';
import { Indexing } from './indexing.js';
import { checkResults } from './limits.js';
import { serialsModule } from './modules.js';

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

/** What a multimap needs of a map. A write that fails changes nothing. */
export interface Table {
  find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void>;
  contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void>;
  insert(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void>;
  /** Allocates nothing, so it cannot fail for lack of memory. */
  eraseInPlace(keys: Memory, length: number): Promise<void>;
  /** A mixed batch whose inserts are of stored keys, with at most one write for each key. */
  revise(
    scratch: Scratch,
    ops: Memory,
    keys: Memory,
    length: number,
    values: Memory,
  ): Promise<void>;
  entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void>;
  size(): Promise<number>;
  flush(): Promise<void>;
  /** A new, empty table of the same spec. */
  emptied(): Promise<Table>;
  heldBytes(): number;
  free(): void;
}

export class MultiTable {
  constructor(
    private readonly kernels: SerialsKernels,
    private readonly indexing: Indexing,
    private readonly grouping: Grouping,
    private readonly keyWords: number,
    private directory: Table,
    private items: Table,
  ) {}

  async insert(scratch: Scratch, keys: Memory, length: number, values: Memory): Promise<void> {
    if (length === 0) return;
    const lookups = await this.lookUp(scratch, keys, length);
    const ranks = await this.rank(scratch, keys, length);
    const names = await this.itemKeys(scratch, length);
    await this.kernels.planAppend(length, lookups, ranks, names);
    await this.items.insert(scratch, names, length, values, MERGE_LAST);
    try {
      await this.directory.insert(scratch, keys, length, lookups.spans, MERGE_LAST);
    } catch (error) {
      await this.items.eraseInPlace(names, length);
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
    await this.items.find(scratch, names, length, values, found);
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.directory.contains(scratch, keys, length, found);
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
    await this.items.find(
      scratch,
      names,
      listing.total,
      values,
      await scratch.bytes(listing.total),
    );
    return names;
  }

  /** The directory changes first, since only that can fail. */
  async eraseOne(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const lookups = await this.lookUp(scratch, keys, length);
    const ranks = await this.rank(scratch, keys, length);
    const names = await this.itemKeys(scratch, length);
    const ops = await scratch.bytes(length);
    await this.kernels.planEraseOne(length, lookups, ranks, names, ops);
    await this.directory.revise(scratch, ops, keys, length, lookups.spans);
    await this.items.eraseInPlace(names, length);
  }

  async eraseAll(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const lookups = await this.lookUp(scratch, keys, length);
    const groups = await this.grouping.group(scratch, plainBatch(keys), length);
    await this.kernels.keepLeaders(length, lookups, groups.leaders);
    const listing = await this.measure(lookups, length, await scratch.words(length + 1));
    const names = await this.name(scratch, listing);
    await this.directory.eraseInPlace(keys, length);
    await this.items.eraseInPlace(names, listing.total);
  }

  /** Each key's pairs are together, oldest first. The memories have room for every pair. */
  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const length = await this.directory.size();
    const lookups: Lookups = {
      keys: await scratch.words(length * this.keyWords),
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

  /** Both new tables exist before either old one goes. */
  async clear(): Promise<void> {
    const directory = await this.directory.emptied();
    try {
      const items = await this.items.emptied();
      this.free();
      this.items = items;
      this.directory = directory;
    } catch (error) {
      directory.free();
      throw error;
    }
  }

  async flush(): Promise<void> {
    await this.directory.flush();
    await this.items.flush();
  }

  async stats(): Promise<MultiMapStats> {
    const bytes = this.directory.heldBytes() + this.items.heldBytes();
    return { size: await this.items.size(), keys: await this.directory.size(), bytes };
  }

  free(): void {
    this.directory.free();
    this.items.free();
  }

  private async lookUp(scratch: Scratch, keys: Memory, length: number): Promise<Lookups> {
    const spans = await scratch.words(length * SPAN_WORDS);
    await this.directory.find(scratch, keys, length, spans, await scratch.bytes(length));
    return { keys, spans };
  }

  /** For each item, how many earlier items have its key. */
  private async rank(scratch: Scratch, keys: Memory, length: number): Promise<Memory> {
    const ranks = await scratch.words(length);
    const groups = await this.grouping.group(scratch, plainBatch(keys), length);
    if (groups.count === length) return ranks;
    const ordered = await this.indexing.sortByIds(scratch, groups.leaders, length, bitsFor(length));
    const starts = await scratch.words(length);
    await this.kernels.markRuns(length, ordered, starts);
    await this.kernels.rankInRuns(length, ordered, length, starts, ranks);
    return ranks;
  }

  private async itemKeys(scratch: Scratch, length: number): Promise<Memory> {
    return await scratch.words(length * (this.keyWords + 1));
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

/** The directory has two-word values, and the items' keys a word more than `keyWords`. It frees both if it fails. */
export async function joinTables(
  backend: Backend,
  catalog: KernelCatalog,
  keyWords: number,
  directory: Table,
  items: Table,
): Promise<MultiTable> {
  try {
    const kernels = await loadKernels(backend, SerialsKernels, serialsModule(keyWords), catalog);
    const grouping = new Grouping(backend, catalog, keyWords, SPAN_WORDS);
    return new MultiTable(
      kernels,
      new Indexing(backend, catalog),
      grouping,
      keyWords,
      directory,
      items,
    );
  } catch (error) {
    directory.free();
    items.free();
    throw error;
  }
}
