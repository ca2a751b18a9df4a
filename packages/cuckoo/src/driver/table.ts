/** The operations of one cuckoo table, on device memory. */
import { cooperates, plainBatch, type Batch } from '@warpsmith/maps/driver/batch';
import { Grouping } from '@warpsmith/maps/driver/grouping';
import { Indexing, rangeBits } from '@warpsmith/maps/driver/indexing';
import { Budget, checkSpec } from '@warpsmith/maps/driver/limits';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  loadKernels,
  type Backend,
  type float,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { EngineKernels } from '../generated/cuckoo-engine.js';
import { Bounds } from './bounds.js';
import type { Engine } from './engine.js';
import { Growth } from './growth.js';
import { Insert } from './inserting.js';
import { Plan, type Settings } from './plan.js';
import { problemsOf } from './problems.js';
import { Sizing } from './sizing.js';
import { allocateStore } from './store.js';

export interface CuckooStats {
  readonly size: number;
  /** As `bucketCount` counts them: in a `node` table the chains, in a `twoLevel` one the partitions. */
  readonly buckets: number;
  readonly bucketSize: number;
  /** Without the stash, and a chain's later nodes. */
  readonly slots: number;
  /** Entries for each slot. */
  readonly load: float;
  /** Entries for which no slot was found. */
  readonly stashed: number;
  /** Nodes that have been added to chains. */
  readonly nodes: number;
  /** All the device memory that the table holds. */
  readonly bytes: number;
}

export class CuckooMap {
  constructor(
    readonly engine: Engine,
    private readonly growth: Growth,
  ) {}

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    const batch = await this.arrange(scratch, keys, length);
    await this.engine.kernels.find(
      length,
      this.growth.store,
      batch,
      true,
      values,
      found,
      this.engine.cooperates,
    );
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.flagPresent(scratch, await this.arrange(scratch, keys, length), length, found);
  }

  async insert(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void> {
    if (length === 0) return;
    await this.engine.grouping.checkWidth(scratch, keys, length, this.engine.plan.keyBits);
    const batch = await this.arrange(scratch, keys, length);
    const present = await scratch.bytes(length);
    if ((await this.size()) > 0) await this.flagPresent(scratch, batch, length, present);
    await new Insert(this.engine, this.growth, scratch, batch, length, merge).run(values, present);
    await this.growth.settle();
  }

  async erase(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const store = this.growth.store;
    const batch = await this.arrange(scratch, keys, length);
    const places = await scratch.words(length);
    const none = await scratch.bytes(0);
    await this.engine.kernels.locate(length, store, batch, places, this.engine.cooperates);
    store.stale = true;
    await this.engine.kernels.remove(length, store, keys, length, places, false, none);
    if (this.engine.plan.minLoad > 0) await this.growth.settle();
  }

  /** `keys` and `values` have room for `size()` entries. */
  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    await this.growth.store.gather(scratch, 0, keys, values);
  }

  async size(): Promise<number> {
    await this.growth.store.refresh();
    return this.growth.store.size;
  }

  async clear(): Promise<void> {
    await this.growth.clear();
  }

  async rehash(): Promise<void> {
    await this.growth.rebuild(this.growth.store.units);
  }

  async stats(): Promise<CuckooStats> {
    const store = this.growth.store;
    await store.refresh();
    const slots = store.units * this.engine.sizing.unitSlots;
    return {
      size: store.size,
      buckets: store.units,
      bucketSize: this.engine.plan.slots,
      slots,
      load: store.size / slots,
      stashed: store.stashed,
      nodes: store.nodes,
      bytes: store.heldBytes(),
    };
  }

  free(): void {
    this.growth.store.free();
  }

  private async flagPresent(
    scratch: Scratch,
    batch: Batch,
    length: number,
    found: Memory,
  ): Promise<void> {
    const none = await scratch.words(0);
    await this.engine.kernels.find(
      length,
      this.growth.store,
      batch,
      false,
      none,
      found,
      this.engine.cooperates,
    );
  }

  /** The batch, ordered by bucket range if the spec asks. */
  private async arrange(scratch: Scratch, keys: Memory, length: number): Promise<Batch> {
    const store = this.growth.store;
    const shortest = this.engine.plan.reorderFrom;
    const bits = shortest > 0 && length >= shortest ? rangeBits(store.bucketCount, length) : 0;
    if (bits === 0) return plainBatch(keys);
    const ranges = await scratch.words(length);
    await this.engine.kernels.bucketRanges(length, store, keys, bits, ranges);
    return await this.engine.indexing.reorder(scratch, keys, ranges, length, bits);
  }
}

export async function openMap(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<CuckooMap> {
  const plan = new Plan(settings, backend.target);
  checkSpec(problemsOf(plan, backend.target));
  const sizing = new Sizing(plan);
  const engine: Engine = {
    backend,
    kernels: await loadKernels(backend, EngineKernels, plan.module(), catalog),
    // A single slot is too little for several lanes to share.
    cooperates: plan.slots > 1 && cooperates(backend, settings.schedule),
    grouping: new Grouping(backend, catalog, plan.keyWords, plan.valueWords),
    indexing: new Indexing(backend, catalog),
    plan,
    sizing,
    budget: new Budget(backend, settings.maxBytes, sizing.addressableUnits * sizing.unitBytes),
  };
  const bounds = new Bounds(engine);
  return new CuckooMap(
    engine,
    new Growth(engine, bounds, await allocateStore(engine, bounds.first)),
  );
}
