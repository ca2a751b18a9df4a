/**
 * The operations of one slab table, on device memory.
 *
 * A write that fails changes nothing. It runs in place only when it has reserved all the slabs it
 * could need; otherwise it is staged: slots are claimed first, and published by a last launch.
 */
import type { Grouping, KeyGroups } from '@warpsmith/maps/driver/grouping';
import { cooperates, plainBatch, type Batch } from '@warpsmith/maps/driver/batch';
import { rangeBits, type Indexing } from '@warpsmith/maps/driver/indexing';
import { Progress } from '@warpsmith/maps/driver/progress';
import type { Layout } from '@warpsmith/maps/driver/slab';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { type Backend, type float, type Memory } from '@warpsmith/runtime/structure';
import { MERGE_LAST, type TableKernels } from '../generated/slabhash-table.js';
import type { Growth } from './growth.js';
import type { Settings } from './plan.js';

/** DACHash's load at which the adaptive schedule turns cooperative. */
const COOPERATIVE_LOAD = 0.6;

export interface SlabStats {
  readonly size: number;
  readonly buckets: number;
  /** Slots in a slab. */
  readonly bucketSize: number;
  readonly slabBytes: number;
  /** Pool slabs in use, and pool slabs allocated. */
  readonly slabs: number;
  readonly poolSlabs: number;
  /** Slots of erased entries, which the next flush frees. */
  readonly tombstones: number;
  /** Entries for each bucket slot. */
  readonly load: float;
  /** In slabs. */
  readonly longestChain: number;
  /** All the device memory that the table holds. */
  readonly bytes: number;
}

export class SlabTable {
  constructor(
    readonly backend: Backend,
    private readonly kernels: TableKernels,
    private readonly indexing: Indexing,
    private readonly grouping: Grouping,
    readonly layout: Layout,
    private readonly settings: Settings,
    readonly growth: Growth,
  ) {}

  /** The batch, ordered by bucket range if the spec asks. Equal keys keep their order. */
  async arrange(scratch: Scratch, keys: Memory, length: number): Promise<Batch> {
    const store = this.growth.store;
    const bits = this.settings.reorder ? rangeBits(store.bucketCount, length) : 0;
    if (bits === 0) return plainBatch(keys);
    const ranges = await scratch.words(length);
    await this.kernels.bucketRanges(length, store, keys, bits, ranges);
    return await this.indexing.reorder(scratch, keys, ranges, length, bits);
  }

  async find(batch: Batch, length: number, values: Memory, found: Memory): Promise<void> {
    await this.kernels.find(length, this.growth.store, batch, values, found, this.cooperates());
  }

  async contains(batch: Batch, length: number, found: Memory): Promise<void> {
    await this.kernels.contains(length, this.growth.store, batch, found, this.cooperates());
  }

  /** Allocates nothing, so it cannot fail for lack of memory. */
  async erase(batch: Batch, length: number): Promise<void> {
    this.growth.store.stale = true;
    await this.kernels.erase(length, this.growth.store, batch, this.cooperates());
  }

  async insert(
    scratch: Scratch,
    batch: Batch,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void> {
    if (length === 0) return;
    if (this.backend.ordersRequests && (await this.reserveFor(batch, length, length))) {
      const store = this.growth.store;
      store.stale = true;
      await this.kernels.insertInOrder(length, store, batch, values, merge, false);
    } else {
      const groups = await this.grouping.group(scratch, batch, length);
      const merged = await this.grouping.merge(scratch, groups, values, length, merge);
      const places = await this.place(scratch, batch, length, groups);
      await this.commit(length, places, merged, merge);
    }
    await this.growth.settle();
  }

  /** Where inserts cannot run beside other operations, they go first, which is also a serial order. */
  async apply(
    scratch: Scratch,
    arranged: Batch,
    ops: Memory,
    length: number,
    values: Memory,
    results: Memory,
    found: Memory,
  ): Promise<void> {
    if (length === 0) return;
    const batch: Batch = {
      keys: arranged.keys,
      ops,
      mixed: true,
      order: arranged.order,
      reordered: arranged.reordered,
    };
    const inserts = await this.grouping.countInserts(scratch, ops, length);
    const racing = this.backend.publishesInLaunch && !this.backend.ordersRequests;
    const settled = await scratch.bytes(racing ? length : 0);
    // No atomic replaces more than two words.
    const together =
      inserts > 0 &&
      (racing ? this.layout.valueWords <= 2 : this.backend.ordersRequests) &&
      (await this.reserveFor(batch, length, inserts));
    if (inserts > 0 && !together) {
      const groups = await this.grouping.group(scratch, batch, length);
      const picked = await this.grouping.pickAny(scratch, groups, values, length);
      const places = await this.place(scratch, batch, length, groups);
      await this.kernels.reportInserts(
        length,
        this.growth.store,
        groups.leaders,
        places,
        results,
        found,
      );
      await this.commit(length, places, picked, MERGE_LAST);
    }
    const store = this.growth.store;
    const progress = new Progress();
    let again = true;
    while (again) {
      store.stale = true;
      await this.kernels.apply(
        length,
        store,
        batch,
        values,
        together,
        results,
        found,
        settled,
        this.cooperates(),
      );
      await store.refresh();
      again = progress.continues(store.unfinished);
    }
    await this.growth.settle();
  }

  async clear(): Promise<void> {
    this.growth.replace(await this.growth.newEmptyStore());
  }

  async emptied(): Promise<SlabTable> {
    const growth = await this.growth.emptied();
    return new SlabTable(
      this.backend,
      this.kernels,
      this.indexing,
      this.grouping,
      this.layout,
      this.settings,
      growth,
    );
  }

  async size(): Promise<number> {
    await this.growth.store.refresh();
    return this.growth.store.size;
  }

  /** `keys` and `values` have room for `size()` entries. */
  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const store = this.growth.store;
    const slabs = store.bucketCount + store.poolSlabs;
    const starts = await scratch.words(slabs);
    await this.kernels.countEntries(slabs, store, starts);
    await this.indexing.scan(starts, slabs);
    await this.kernels.gatherEntries(slabs, store, starts, keys, values);
  }

  async stats(scratch: Scratch): Promise<SlabStats> {
    const store = this.growth.store;
    const longest = await scratch.words(1);
    await this.kernels.measureChains(store.bucketCount, store, longest);
    await store.refresh();
    return {
      size: store.size,
      buckets: store.bucketCount,
      bucketSize: this.layout.slots,
      slabBytes: this.layout.slabWords * 4,
      slabs: store.slabsInUse,
      poolSlabs: store.poolSlabs,
      tombstones: store.claimed - store.size,
      load: this.load(),
      longestChain: (await this.backend.readWords(longest, 0, 1))[0],
      bytes: store.heldBytes(),
    };
  }

  free(): void {
    this.growth.store.free();
  }

  private load(): float {
    return this.growth.store.size / (this.growth.store.bucketCount * this.layout.slots);
  }

  private cooperates(): boolean {
    if (this.settings.schedule === 'adaptive') return this.load() >= COOPERATIVE_LOAD;
    return cooperates(this.backend, this.settings.schedule);
  }

  /** Whether the batch may now write in place. Close to a memory limit, it may not. */
  private async reserveFor(batch: Batch, length: number, inserts: number): Promise<boolean> {
    await this.growth.prepare(batch, length, inserts);
    if (!this.growth.canReserve(inserts)) return false;
    await this.growth.reserve(inserts);
    return true;
  }

  /** Gives every leader a slot, widening the pool as it runs out. */
  private async place(
    scratch: Scratch,
    batch: Batch,
    length: number,
    groups: KeyGroups,
  ): Promise<Memory> {
    const places = await scratch.words(length);
    await this.growth.prepare(batch, length, groups.count);
    const store = this.growth.store;
    const progress = new Progress();
    while (true) {
      store.stale = true;
      await this.kernels.place(length, store, batch, groups.leaders, places, this.cooperates());
      await store.refresh();
      if (!progress.continues(store.unfinished)) return places;
      if (store.exhausted) await this.growth.relieve();
    }
  }

  private async commit(
    length: number,
    places: Memory,
    values: Memory,
    merge: number,
  ): Promise<void> {
    this.growth.store.stale = true;
    await this.kernels.commit(length, this.growth.store, places, values, merge);
  }
}
