/** Keeps a table's memory fit for its contents: flushing, splitting buckets, and sizing the pool. */
import type { Batch } from '@warpsmith/maps/driver/batch';
import type { Layout } from '@warpsmith/maps/driver/slab';
import { newSurvey } from '@warpsmith/maps/driver/survey';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { OutOfMemoryError, type Backend } from '@warpsmith/runtime/structure';
import type { TableKernels } from '../generated/slabhash-table.js';
import type { Sizing } from './sizing.js';
import { allocateStore, type SlabStore } from './store.js';

/** A write first flushes when this share of the slots is tombstones. */
const TOMBSTONE_SHARE = 0.15;
/** A batch that cannot pass the threshold by more than this is inserted first, and the table grown after. */
const TOLERATED_OVERLOAD = 1.25;
/** A reserved tail this small is kept for the next batch. */
const SMALL_TAIL_SLABS = 4096;

export class Growth {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: TableKernels,
    private readonly layout: Layout,
    private readonly sizing: Sizing,
    public store: SlabStore,
  ) {}

  async newEmptyStore(): Promise<SlabStore> {
    return await emptyStore(this.backend, this.layout, this.sizing, this.store.seed);
  }

  async emptied(): Promise<Growth> {
    return new Growth(
      this.backend,
      this.kernels,
      this.layout,
      this.sizing,
      await this.newEmptyStore(),
    );
  }

  replace(store: SlabStore): void {
    this.store.free();
    this.store = store;
  }

  async flush(): Promise<void> {
    const store = this.store;
    await store.refresh();
    if (store.claimed === store.size) return;
    await this.kernels.flush(store.bucketCount, store);
    await store.forgetTombstones();
  }

  /** Readies the table for a batch of `length` items that adds at most `inserts` keys. */
  async prepare(batch: Batch, length: number, inserts: number): Promise<void> {
    await this.store.refresh();
    if (this.hasManyTombstones() || !this.canReserve(inserts)) await this.flush();

    const tolerated = this.sizing.threshold(this.store.bucketCount) * TOLERATED_OVERLOAD;
    let expected = this.store.size + inserts;
    if (expected > tolerated) {
      expected = this.store.size + Math.min(inserts, await this.surveyNewKeys(batch, length));
      await this.splitFor(expected);
    }
    const likely = this.sizing.likelyPool(this.store.bucketCount, expected);
    if (likely > this.store.activeSlabs) await this.widenPool(likely);
  }

  /** Readies the table for a kernel that may fill its buckets, and cannot add any. */
  async prepareToFill(): Promise<void> {
    await this.store.refresh();
    if (this.hasManyTombstones()) await this.flush();
    const buckets = this.store.bucketCount;
    const likely = this.sizing.likelyPool(buckets, this.sizing.threshold(buckets));
    if (likely > this.store.activeSlabs) await this.widenPool(likely);
  }

  /** Whether the limits leave room for the pool that `inserts` more keys could need at worst. */
  canReserve(inserts: number): boolean {
    return this.store.bucketCount + this.surePool(inserts) <= this.sizing.maxSlabs;
  }

  /** After this, no insert of the batch can run out of slabs, so it may write in place. */
  async reserve(inserts: number): Promise<void> {
    const needed = this.surePool(inserts);
    if (needed > this.store.poolSlabs) await this.store.resizePool(needed);
  }

  /** For a launch that found the pool full. Slabs lost in a race are only held for a moment. */
  async relieve(): Promise<void> {
    const store = this.store;
    if (store.bucketCount + store.poolSlabs < this.sizing.maxSlabs) {
      await this.widenPool(store.poolSlabs * 2);
    } else if (store.slabsInUse === store.poolSlabs) {
      this.sizing.refuse(this.sizing.maxSlabs + 1);
    }
  }

  /** Follows a write that has taken effect, so it must not fail for lack of memory. */
  async settle(): Promise<void> {
    await this.store.refresh();
    try {
      await this.splitFor(this.store.size);
      const store = this.store;
      const slack = Math.max(SMALL_TAIL_SLABS, Math.floor(store.bucketCount / 32));
      if (store.poolSlabs > store.activeSlabs + slack) await store.resizePool(store.activeSlabs);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
    }
  }

  private hasManyTombstones(): boolean {
    const slots = (this.store.bucketCount + this.store.slabsInUse) * this.layout.slots;
    return this.store.claimed - this.store.size > slots * TOMBSTONE_SHARE;
  }

  private surePool(inserts: number): number {
    return this.sizing.surePool(this.store.slabsInUse, this.store.claimed, inserts);
  }

  /** By half at least, so that a stream of small batches resizes rarely. */
  private async widenPool(wanted: number): Promise<void> {
    const store = this.store;
    const room = this.sizing.maxSlabs - store.bucketCount;
    const active = Math.min(room, Math.max(wanted, Math.ceil(store.activeSlabs * 1.5)));
    if (active > store.poolSlabs) await store.resizePool(active);
    store.activeSlabs = active;
  }

  private async splitFor(entries: number): Promise<void> {
    const old = this.store;
    const factor = this.sizing.splitFactor(old.bucketCount, old.slabsInUse, entries);
    if (factor === 1) return;
    const buckets = old.bucketCount * factor;
    const likely = this.sizing.likelyPool(buckets, entries);
    const pool = Math.max(likely, old.slabsInUse);
    const grown = await allocateStore(
      this.backend,
      this.layout.slabWords * 4,
      buckets,
      pool,
      old.seed,
    );
    grown.activeSlabs = likely;
    try {
      grown.stale = old.size > 0;
      if (grown.stale) await this.kernels.split(old.bucketCount, old, grown);
      await grown.refresh();
    } catch (error) {
      grown.free();
      throw error;
    }
    this.replace(grown);
  }

  /** So that a large batch of few keys, or of keys already stored, does not inflate the table. Refuses one that cannot fit. */
  private async surveyNewKeys(batch: Batch, length: number): Promise<number> {
    const scratch = new Scratch(this.backend);
    try {
      const survey = await newSurvey(this.backend, scratch, length);
      await this.kernels.surveyNewKeys(
        length,
        this.store,
        batch,
        survey.sampleMask,
        survey.sketch,
        false,
      );
      const estimate = await survey.estimate();
      const surelySlabs = Math.floor(
        (this.store.size + survey.surely(estimate)) / this.layout.slots,
      );
      if (surelySlabs > this.sizing.maxSlabs) this.sizing.refuse(surelySlabs);
      return estimate;
    } finally {
      scratch.free();
    }
  }
}

export async function emptyStore(
  backend: Backend,
  layout: Layout,
  sizing: Sizing,
  seed: number,
): Promise<SlabStore> {
  const buckets = sizing.firstBuckets();
  const pool = sizing.likelyPool(buckets, Math.floor(buckets * layout.slots * 0.6));
  return await allocateStore(backend, layout.slabWords * 4, buckets, pool, seed);
}
