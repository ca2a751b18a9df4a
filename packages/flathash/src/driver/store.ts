/** A flat or perfect table's memory, and what its driver works with. */
import type { Grouping } from '@warpsmith/maps/driver/grouping';
import type { Indexing } from '@warpsmith/maps/driver/indexing';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Backend, Memory } from '@warpsmith/runtime/structure';
import {
  COUNTERS,
  COUNT_ADDED,
  COUNT_BURIED,
  COUNT_ERASED,
  COUNT_REUSED,
  type Buckets,
  type Pairs,
  type TableKernels,
} from '../generated/flathash-table.js';
import type { TablePlan } from './plan.js';
import type { Sizing } from './sizing.js';

export interface Engine {
  readonly backend: Backend;
  readonly kernels: TableKernels;
  readonly cooperates: boolean;
  readonly grouping: Grouping;
  /** For a perfect table's cell numbers. */
  readonly cellGrouping: Grouping;
  readonly indexing: Indexing;
  readonly plan: TablePlan;
  readonly sizing: Sizing;
}

export class Store {
  size = 0;
  /** Free slots in buckets that a key has passed. They lengthen searches as entries do. */
  tombstones = 0;
  /** The device has counted changes that `size` and `tombstones` lack. */
  stale = false;

  constructor(
    private readonly engine: Engine,
    private readonly held: Scratch,
    readonly table: Buckets,
    /** Stands in for values that a kernel will not touch. A batch's keys may be too small to be bound. */
    readonly none: Memory,
  ) {}

  async refresh(): Promise<void> {
    if (!this.stale) return;
    const counts = await this.engine.backend.readWords(this.table.counters, 0, COUNTERS);
    await this.engine.backend.clear(this.table.counters);
    this.size += counts[COUNT_ADDED] - counts[COUNT_ERASED];
    this.tombstones = Math.max(0, this.tombstones + counts[COUNT_BURIED] - counts[COUNT_REUSED]);
    this.stale = false;
  }

  /** Writes every entry to the start of the memories. */
  async gather(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const buckets = this.table.bucketCount;
    const starts = await scratch.words(buckets);
    await this.engine.kernels.countEntries(buckets, this.table, starts);
    await this.engine.indexing.scan(starts, buckets);
    await this.engine.kernels.gatherEntries(buckets, this.table, starts, keys, values);
  }

  free(): void {
    this.held.free();
  }
}

export async function allocateStore(
  engine: Engine,
  bucketCount: number,
  seed: number,
): Promise<Store> {
  const held = new Scratch(engine.backend);
  const cellCount = engine.plan.cellsFor(bucketCount);
  try {
    const table: Buckets = {
      slabs: await held.bytes(bucketCount * engine.plan.bucketBytes),
      counters: await held.words(COUNTERS),
      cells: await held.words(Math.ceil(cellCount / 4)),
      bucketCount,
      cellCount,
      seed,
    };
    return new Store(engine, held, table, await held.words(0));
  } catch (error) {
    held.free();
    throw error;
  }
}

export async function newPairs(engine: Engine, scratch: Scratch, length: number): Promise<Pairs> {
  const keys = await scratch.words(length * engine.plan.keyWords);
  return { keys, values: await scratch.words(length * engine.plan.valueWords), length };
}

/** The `count` flagged pairs. */
export async function pick(
  engine: Engine,
  scratch: Scratch,
  pairs: Pairs,
  flags: Memory,
  count: number,
): Promise<Pairs> {
  if (count === pairs.length) return pairs;
  const plan = engine.plan;
  const keys = await engine.indexing.picked(
    scratch,
    pairs.keys,
    plan.keyWords,
    flags,
    pairs.length,
    count,
  );
  const values = await engine.indexing.picked(
    scratch,
    pairs.values,
    plan.valueWords,
    flags,
    pairs.length,
    count,
  );
  return { keys, values, length: count };
}
