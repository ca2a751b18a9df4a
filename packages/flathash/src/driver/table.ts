/**
 * The operations of a flat or perfect table, on device memory. An insert adds its new keys first, all
 * or none; only then, when nothing can fail, do the stored keys get their values.
 */
import { checkSpec } from '@warpsmith/maps/driver/limits';
import { cooperates, plainBatch } from '@warpsmith/maps/driver/batch';
import { Grouping } from '@warpsmith/maps/driver/grouping';
import { Indexing } from '@warpsmith/maps/driver/indexing';
import { mergeCode } from '@warpsmith/maps/driver/merges';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  ArgumentError,
  loadKernels,
  type Backend,
  type float,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  OP_ERASE,
  OP_INSERT,
  TableKernels,
  type Answers,
  type Changes,
  type Pairs,
} from '../generated/flathash-table.js';
import { deservesRoom, insertInOrder, writesInOrder } from './in-order.js';
import {
  planMap,
  planPerfect,
  type PerfectSettings,
  type Settings,
  type TablePlan,
} from './plan.js';
import { hasRoom, rehashed, withRoom } from './probing.js';
import { rebuiltWith, seatsInPlace } from './seating.js';
import { Sizing } from './sizing.js';
import { allocateStore, pick, type Engine, type Store } from './store.js';

/** The bits of the float 1. */
const FLOAT_ONE = 0x3f800000;

export interface FlatStats {
  readonly size: number;
  readonly buckets: number;
  readonly bucketSize: number;
  /** Entries for each slot. */
  readonly load: float;
  /** Erased slots that searches still pass, until they are reused or flushed. */
  readonly tombstones: number;
  /** All the device memory that the table holds. */
  readonly bytes: number;
}

/** The items of a batch whose keys are not stored. */
interface Absent {
  readonly flags: Memory;
  readonly count: number;
}

export class BucketMap {
  constructor(
    readonly engine: Engine,
    private store: Store,
  ) {}

  async find(
    _scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.search(keys, length, { values, wantsValues: true, found });
  }

  async contains(_scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.search(keys, length, {
      values: this.store.none,
      wantsValues: false,
      found,
    });
  }

  async insert(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void> {
    if (length === 0) return;
    const given: Pairs = { keys, values, length };
    const present = await scratch.bytes(length);
    const engine = this.engine;
    await this.store.refresh();
    const fitsAnyway = writesInOrder(engine) && hasRoom(engine, this.store, length);
    if (!fitsAnyway && this.store.size > 0) await this.contains(scratch, keys, length, present);
    if (await this.triesInOrder(scratch, given, present, merge)) return;

    const groups = await engine.grouping.group(scratch, plainBatch(keys), length);
    const merged = await engine.grouping.merge(scratch, groups, values, length, merge);
    const pairs: Pairs = { keys, values: merged, length };
    const added = await this.addAbsent(scratch, pairs, present, true, groups.leaders);
    if (added === groups.count || engine.plan.valueWords === 0) return;
    if (groups.count < length) await engine.kernels.planMerges(length, groups.leaders, present);
    await this.change(pairs, { ops: present, mixed: true, op: OP_INSERT, merge });
  }

  /** For distinct keys, of which `present` flags those that are stored. */
  async replace(scratch: Scratch, pairs: Pairs, present: Memory): Promise<void> {
    await this.store.refresh();
    if (await this.triesInOrder(scratch, pairs, present, mergeCode('last', 'u32'))) return;
    if ((await this.addAbsent(scratch, pairs, present, false, present)) === pairs.length) return;
    await this.revise(scratch, present, pairs.keys, pairs.length, pairs.values);
  }

  async increment(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    const value = this.engine.plan.settings.value;
    if (value === 'none') throw new ArgumentError('increment: a set has no values to count in.');
    if (this.engine.plan.settings.valueLength > 1) {
      throw new ArgumentError('increment: a count is one number, so valueLength must be 1.');
    }
    const ones = await scratch.words(length * this.engine.plan.valueWords);
    await this.engine.kernels.fillValues(length, ones, value === 'f32' ? FLOAT_ONE : 1);
    await this.insert(scratch, keys, length, ones, mergeCode('sum', value));
  }

  async erase(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (!writesInOrder(this.engine)) {
      await this.eraseInPlace(keys, length);
      return;
    }
    const pairs: Pairs = { keys, values: this.store.none, length };
    const left = await scratch.bytes(length);
    await this.store.refresh();
    await this.engine.kernels.writeAtHome(
      length,
      this.store.table,
      pairs,
      { op: OP_ERASE, merge: 0, left },
      false,
    );
    await this.change(pairs, { ops: left, mixed: true, op: OP_ERASE, merge: 0 });
  }

  async eraseInPlace(keys: Memory, length: number): Promise<void> {
    // The counters are words, so they are read between batches.
    await this.store.refresh();
    await this.change(
      { keys, values: this.store.none, length },
      { ops: keys, mixed: false, op: OP_ERASE, merge: 0 },
    );
  }

  /** Erases or overwrites stored keys, and allocates nothing. */
  async revise(
    _scratch: Scratch,
    ops: Memory,
    keys: Memory,
    length: number,
    values: Memory,
  ): Promise<void> {
    const merge = mergeCode('last', 'u32');
    await this.change({ keys, values, length }, { ops, mixed: true, op: OP_INSERT, merge });
  }

  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    await this.store.gather(scratch, keys, values);
  }

  async size(): Promise<number> {
    await this.store.refresh();
    return this.store.size;
  }

  async flush(): Promise<void> {
    await this.store.refresh();
    if (this.store.tombstones > 0)
      this.adopt(await rehashed(this.engine, this.store, this.store.table.bucketCount));
  }

  async clear(): Promise<void> {
    this.adopt(await emptyStore(this.engine));
  }

  async emptied(): Promise<BucketMap> {
    return new BucketMap(this.engine, await emptyStore(this.engine));
  }

  async stats(): Promise<FlatStats> {
    const size = await this.size();
    const buckets = this.store.table.bucketCount;
    const bucketSize = this.engine.plan.layout.slots;
    const load: float = size / (buckets * bucketSize);
    return {
      size,
      buckets,
      bucketSize,
      load,
      tombstones: this.store.tombstones,
      bytes: this.heldBytes(),
    };
  }

  heldBytes(): number {
    return this.engine.plan.bytesFor(this.store.table.bucketCount);
  }

  free(): void {
    this.store.free();
  }

  private async search(keys: Memory, length: number, answers: Answers): Promise<void> {
    const engine = this.engine;
    const table = this.store.table;
    if (engine.plan.isPerfect)
      await engine.kernels.findPerfect(length, table, keys, length, answers, engine.cooperates);
    else await engine.kernels.find(length, table, keys, answers, engine.cooperates);
  }

  private adopt(store: Store): void {
    this.store.free();
    this.store = store;
  }

  private async change(pairs: Pairs, changes: Changes): Promise<void> {
    this.store.stale = true;
    await this.engine.kernels.revise(pairs.length, this.store.table, pairs, changes);
  }

  /** With `grouped`, only the leaders count. */
  private async flagAbsent(
    scratch: Scratch,
    length: number,
    present: Memory,
    grouped: boolean,
    leaders: Memory,
  ): Promise<Absent> {
    const flags = await scratch.bytes(length);
    const total = await scratch.words(1);
    await (
      await this.engine.grouping.keyKernels()
    ).flagNewKeys(length, present, grouped, leaders, flags, total);
    return { flags, count: (await this.engine.backend.readWords(total, 0, 1))[0] };
  }

  private async makeRoom(more: number): Promise<void> {
    if (!hasRoom(this.engine, this.store, more))
      this.adopt(await withRoom(this.engine, this.store, more));
  }

  /** Says whether it has done the insert. `present` is read only if the whole batch might not fit. */
  private async triesInOrder(
    scratch: Scratch,
    pairs: Pairs,
    present: Memory,
    merge: number,
  ): Promise<boolean> {
    if (!writesInOrder(this.engine)) return false;
    if (!hasRoom(this.engine, this.store, pairs.length)) {
      const absent = await this.flagAbsent(scratch, pairs.length, present, false, present);
      if (
        !(await deservesRoom(this.engine, scratch, this.store, pairs, absent.flags, absent.count))
      )
        return false;
      await this.makeRoom(absent.count);
    }
    await insertInOrder(this.engine, this.store, pairs, merge, await scratch.bytes(pairs.length));
    return true;
  }

  /** Returns how many it added. */
  private async addAbsent(
    scratch: Scratch,
    pairs: Pairs,
    present: Memory,
    grouped: boolean,
    leaders: Memory,
  ): Promise<number> {
    const engine = this.engine;
    const absent = await this.flagAbsent(scratch, pairs.length, present, grouped, leaders);
    if (absent.count === 0) return 0;
    const added = await pick(engine, scratch, pairs, absent.flags, absent.count);
    if (engine.plan.isPerfect) {
      if (!(await seatsInPlace(engine, scratch, this.store, added)))
        this.adopt(await rebuiltWith(engine, scratch, this.store, added));
    } else {
      await this.makeRoom(added.length);
      await engine.kernels.add(added.length, this.store.table, added);
      this.store.size += added.length;
      this.store.stale = true;
    }
    return added.length;
  }
}

async function emptyStore(engine: Engine): Promise<Store> {
  return await allocateStore(engine, engine.sizing.first(), engine.plan.settings.seed);
}

export async function openTable(
  backend: Backend,
  catalog: KernelCatalog,
  plan: TablePlan,
): Promise<BucketMap> {
  checkSpec(plan.problems());
  const engine: Engine = {
    backend,
    kernels: await loadKernels(backend, TableKernels, plan.module(), catalog),
    cooperates: cooperates(backend, plan.settings.schedule),
    grouping: new Grouping(backend, catalog, plan.keyWords, plan.valueWords),
    cellGrouping: new Grouping(backend, catalog, 1, 0),
    indexing: new Indexing(backend, catalog),
    plan,
    sizing: new Sizing(backend, plan),
  };
  return new BucketMap(engine, await emptyStore(engine));
}

export async function openFlat(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<BucketMap> {
  return await openTable(backend, catalog, planMap(settings, backend.target, false));
}

export async function openPerfect(
  backend: Backend,
  catalog: KernelCatalog,
  settings: PerfectSettings,
): Promise<BucketMap> {
  return await openTable(backend, catalog, planPerfect(settings, backend.target));
}
