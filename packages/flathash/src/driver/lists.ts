/** The bucket list. `templates/flathash/lists.ts` describes its pool. */
import { findRuns, type SortedRuns } from '@warpsmith/maps/driver/key-runs';
import { Budget, checkResults } from '@warpsmith/maps/driver/limits';
import type { MultiMapStats } from '@warpsmith/maps/driver/serials';
import type { Sorter } from '@warpsmith/maps/driver/sorted';
import type { Columns } from '@warpsmith/multisplit/driver/columns';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Backend, float, Memory } from '@warpsmith/runtime/structure';
import {
  CHUNK_HEADER,
  type Appends,
  type ListsKernels,
  type Lookups,
  type Pool,
} from '../generated/flathash-lists.js';
import type { BucketMap } from './table.js';

const HANDLE_WORDS = 2;
/** The values that one invocation copies out. */
const CPU_STRIP = 512;
const GPU_STRIP = 32;
/** Half of what kernels can address, so that a scan whose total has stuck is seen to be too much. */
const POOL_BYTES = 2 ** 33;
/** The directory and the pool each have half of `maxBytes`. */
const SHARES = 2;

/** Every value of some keys, counted but not yet fetched. */
export interface Listing {
  readonly lookups: Lookups;
  readonly offsets: Memory;
  readonly total: number;
}

export class BucketLists {
  private pairs = 0;
  /** The pool's words up to here have been given to chunks. */
  private used = 0;
  private pool: Pool;
  private readonly budget: Budget;

  constructor(
    private readonly backend: Backend,
    private readonly kernels: ListsKernels,
    private readonly sorter: Sorter,
    private readonly directory: BucketMap,
    words: Memory,
    private readonly firstChunk: number,
    private readonly growth: float,
  ) {
    this.pool = { words, valueWords: sorter.valueWords };
    this.budget = new Budget(backend, directory.engine.plan.settings.maxBytes, POOL_BYTES);
  }

  /** The directory's write is the last step that can fail, and until it no list has changed. */
  async insert(scratch: Scratch, keys: Memory, length: number, values: Memory): Promise<void> {
    if (length === 0) return;
    const input: Columns = { keys, values };
    const batch = await this.sorter.indexing.sortPairs(
      scratch,
      this.sorter.key,
      input,
      length,
      this.pool.valueWords,
      false,
    );
    const runs = await this.runsOf(scratch, batch.keys, length);
    const present = await scratch.bytes(runs.count);
    const appends: Appends = {
      handles: await scratch.words(runs.count * HANDLE_WORDS),
      starts: runs.starts,
      chunks: await scratch.words(runs.count + 1),
    };
    let added = await this.planChunks(scratch, runs, appends, present);
    if (await this.repacksFor(added)) {
      await this.repack(scratch);
      added = await this.planChunks(scratch, runs, appends, present);
    }
    await this.reserve(this.used + added);
    const grown = await scratch.words(runs.count * HANDLE_WORDS);
    await this.kernels.openChunks(runs.count, this.pool, appends, this.used, grown);
    await this.directory.replace(
      scratch,
      { keys: runs.keys, values: grown, length: runs.count },
      present,
    );
    await this.kernels.fillChunks(length, this.pool, appends, this.used, runs.before, batch.values);
    this.used += added;
    this.pairs += length;
  }

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.kernels.readOldest(
      length,
      this.pool,
      await this.lookUp(scratch, keys, length, found),
      values,
    );
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.directory.contains(scratch, keys, length, found);
  }

  async count(scratch: Scratch, keys: Memory, length: number, counts: Memory): Promise<void> {
    const lookups = await this.lookUp(scratch, keys, length, await scratch.bytes(length));
    await this.kernels.countValues(length, lookups, counts);
  }

  /** Fills `offsets`, which has `length + 1` words. */
  async list(scratch: Scratch, keys: Memory, length: number, offsets: Memory): Promise<Listing> {
    return await this.measure(
      await this.lookUp(scratch, keys, length, await scratch.bytes(length)),
      offsets,
    );
  }

  async fetch(_scratch: Scratch, listing: Listing, values: Memory): Promise<void> {
    await this.copyOut(listing, 0, values);
  }

  async eraseOne(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    await this.erase(scratch, keys, length, false);
  }

  async eraseAll(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    await this.erase(scratch, keys, length, true);
  }

  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const distinct = await scratch.words((await this.directory.size()) * this.sorter.keyWords);
    const listing = await this.listEverything(scratch, distinct);
    await this.copyOut(listing, 0, values);
    await this.kernels.repeatKeys(
      listing.total,
      distinct,
      this.sorter.keyWords,
      listing.lookups.length,
      listing.offsets,
      keys,
    );
  }

  async size(): Promise<number> {
    return this.pairs;
  }

  async clear(): Promise<void> {
    const words = await this.backend.allocate(0);
    try {
      await this.directory.clear();
    } catch (error) {
      words.free();
      throw error;
    }
    this.adopt(words, 0);
    this.pairs = 0;
  }

  async flush(): Promise<void> {
    const scratch = new Scratch(this.backend);
    try {
      if (this.pool.words.bytes > 4 * (await this.packedWords())) await this.repack(scratch);
    } finally {
      scratch.free();
    }
    await this.directory.flush();
  }

  async stats(): Promise<MultiMapStats> {
    const bytes = this.directory.heldBytes() + this.pool.words.bytes;
    return { size: this.pairs, keys: await this.directory.size(), bytes };
  }

  free(): void {
    this.directory.free();
    this.pool.words.free();
  }

  private async runsOf(scratch: Scratch, ordered: Memory, length: number): Promise<SortedRuns> {
    return await findRuns(
      this.sorter.grouping,
      this.sorter.indexing,
      scratch,
      scratch,
      ordered,
      length,
    );
  }

  private async lookUp(
    scratch: Scratch,
    keys: Memory,
    length: number,
    found: Memory,
  ): Promise<Lookups> {
    const handles = await scratch.words(length * HANDLE_WORDS);
    await this.directory.find(scratch, keys, length, handles, found);
    return { handles, length };
  }

  private async measure(lookups: Lookups, offsets: Memory): Promise<Listing> {
    await this.kernels.countValues(lookups.length + 1, lookups, offsets);
    const total = await this.sorter.indexing.offsetsOf(offsets, lookups.length);
    checkResults(total, 'Use fewer keys.');
    return { lookups, offsets, total };
  }

  /** `keys` gets each key once. */
  private async listEverything(scratch: Scratch, keys: Memory): Promise<Listing> {
    const length = await this.directory.size();
    const handles = await scratch.words(length * HANDLE_WORDS);
    await this.directory.entries(scratch, keys, handles);
    return await this.measure({ handles, length }, await scratch.words(length + 1));
  }

  private async copyOut(listing: Listing, gap: number, out: Memory): Promise<void> {
    const each = this.backend.target === 'cpu' ? CPU_STRIP : GPU_STRIP;
    await this.kernels.readAll(
      Math.ceil(listing.total / each),
      this.pool,
      listing.lookups,
      listing.offsets,
      each,
      gap,
      out,
    );
  }

  /** Returns the words of the new chunks. */
  private async planChunks(
    scratch: Scratch,
    runs: SortedRuns,
    appends: Appends,
    present: Memory,
  ): Promise<number> {
    if (this.pairs > 0)
      await this.directory.find(scratch, runs.keys, runs.count, appends.handles, present);
    await this.backend.writeWords(appends.chunks, runs.count, [0]);
    await this.kernels.planChunks(runs.count, this.pool, appends, this.firstChunk, this.growth - 1);
    return await this.sorter.indexing.offsetsOf(appends.chunks, runs.count);
  }

  private async erase(scratch: Scratch, keys: Memory, length: number, all: boolean): Promise<void> {
    if (length === 0) return;
    const runs = await this.runsOf(
      scratch,
      await this.sorter.sortKeys(scratch, keys, length),
      length,
    );
    const ops = await scratch.bytes(runs.count);
    const total = await scratch.words(1);
    const lookups = await this.lookUp(scratch, runs.keys, runs.count, ops);
    const appends: Appends = { handles: lookups.handles, starts: runs.starts, chunks: total };
    await this.kernels.planErase(runs.count, appends, all, ops, total);
    const dropped = (await this.backend.readWords(total, 0, 1))[0];
    await this.directory.revise(scratch, ops, runs.keys, runs.count, lookups.handles);
    this.pairs -= dropped;
  }

  private async packedWords(): Promise<number> {
    return this.pairs * this.pool.valueWords + (await this.directory.size()) * CHUNK_HEADER;
  }

  /** Rather than grow, if most of the pool is waste, or if any is and it cannot grow. */
  private async repacksFor(added: number): Promise<boolean> {
    const bytes = 4 * (this.used + added);
    if (bytes <= this.pool.words.bytes) return false;
    const packed = await this.packedWords();
    if (!this.budget.allows(bytes, bytes * SHARES)) return this.used > packed;
    // Lists that have just grown are not waste.
    return (
      this.used >
      2 * this.growth * packed +
        (await this.directory.size()) * this.firstChunk * this.pool.valueWords
    );
  }

  /** Makes each list one full chunk. */
  private async repack(scratch: Scratch): Promise<void> {
    const length = await this.directory.size();
    const keys = await scratch.words(length * this.sorter.keyWords);
    const ops = await scratch.bytes(length);
    const listing = await this.listEverything(scratch, keys);
    const used = await this.packedWords();
    const words = await this.backend.allocate(4 * used);
    await this.copyOut(listing, CHUNK_HEADER, words);
    this.adopt(words, used);
    await this.kernels.closeChunks(length, this.pool, listing.lookups, listing.offsets, ops);
    await this.directory.revise(scratch, ops, keys, length, listing.lookups.handles);
  }

  private async reserve(words: number): Promise<void> {
    const bytes = 4 * words;
    if (bytes <= this.pool.words.bytes) return;
    this.budget.check(bytes, bytes * SHARES);
    let roomy = Math.max(bytes, 2 * this.pool.words.bytes);
    while (!this.budget.allows(roomy, roomy * SHARES)) roomy = 4 * Math.floor((bytes + roomy) / 8);
    await this.backend.resize(this.pool.words, roomy);
  }

  private adopt(words: Memory, used: number): void {
    this.pool.words.free();
    this.pool = { words, valueWords: this.pool.valueWords };
    this.used = used;
  }
}
