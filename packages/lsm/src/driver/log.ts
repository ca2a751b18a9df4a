/** The operations of one log-structured merge tree, on device memory. */
import { cooperates } from '@warpsmith/maps/driver/batch';
import { isShortage, checkSpec } from '@warpsmith/maps/driver/limits';
import { mergeCode } from '@warpsmith/maps/driver/merges';
import {
  unwatched,
  type Addends,
  type Ranges,
  type ResultRoom,
  type Watch,
} from '@warpsmith/maps/driver/ranges';
import { Sorter, type Pairs } from '@warpsmith/maps/driver/sorted';
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  WarpsmithError,
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { StackKernels } from '../generated/lsm-stack.js';
import type { Engine, Run } from './engine.js';
import { dropDead, mergeDown } from './merging.js';
import { partsOf } from './parts.js';
import { problemsOf, stackModule, type Settings } from './plan.js';
import { newStack, type Stack } from './stack.js';

/** With this share of tombstones, each hiding an entry, half of what is stored is dead. */
const TOMBSTONE_SHARE = 0.25;
const UNKNOWN = -1;

export interface LsmStats {
  /** The live entries. */
  readonly size: number;
  /** All entries, with the tombstones and those that newer ones hide. */
  readonly stored: number;
  readonly tombstones: number;
  readonly levels: number;
  /** All the device memory that the tree holds. */
  readonly bytes: number;
}

export interface Listing {
  readonly ranges: Ranges;
  readonly offsets: Memory;
  readonly total: number;
}

export class Log {
  /** Writes do not look at what they replace, so this is counted when it is asked for. */
  private live = 0;

  constructor(
    private readonly engine: Engine,
    private stack: Stack,
  ) {}

  async find(
    _scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.engine.kernels.find(
      length,
      this.stack,
      keys,
      true,
      values,
      found,
      this.engine.cooperates,
    );
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    const none = await scratch.words(0);
    await this.engine.kernels.find(
      length,
      this.stack,
      keys,
      false,
      none,
      found,
      this.engine.cooperates,
    );
  }

  async insert(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void> {
    if (length === 0) return;
    const sorter = this.engine.sorter;
    const pairs = await sorter.sortDistinct(
      scratch,
      { keys, values, length },
      sorter.valueWords,
      merge,
    );
    if (merge !== mergeCode('last', 'u32')) {
      const stored = await scratch.words(pairs.length * sorter.valueWords);
      const found = await scratch.bytes(pairs.length);
      await this.find(scratch, pairs.keys, pairs.length, stored, found);
      await (
        await sorter.grouping.valueKernels()
      ).mergeStored(pairs.length, found, stored, pairs.values, merge);
    }
    await this.push(scratch, {
      keys: pairs.keys,
      values: pairs.values,
      length: pairs.length,
      marks: await scratch.words(0),
      tombstones: 0,
    });
  }

  async erase(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const batch: Pairs = { keys, values: keys, length };
    const gone = await this.engine.sorter.sortDistinct(scratch, batch, 0, 0);
    const values = await scratch.words(gone.length * this.stack.valueWords);
    const marks = await scratch.words(gone.length);
    await this.engine.kernels.markAll(gone.length, marks);
    await this.push(scratch, {
      keys: gone.keys,
      values,
      length: gone.length,
      marks,
      tombstones: gone.length,
    });
  }

  async cleanup(scratch: Scratch): Promise<void> {
    await this.putClean(await this.flatten(scratch));
  }

  async count(scratch: Scratch, ranges: Ranges, counts: Memory): Promise<void> {
    await this.measure(scratch, ranges, await unwatched(scratch), counts);
  }

  /** Fills `offsets`, which has a word more than there are ranges. */
  async list(
    scratch: Scratch,
    ranges: Ranges,
    room: ResultRoom,
    offsets: Memory,
  ): Promise<Listing> {
    await this.engine.backend.writeWords(offsets, ranges.length, [0]);
    await this.measure(scratch, ranges, await room.watch(scratch), offsets);
    const total = await this.engine.sorter.indexing.offsetsOf(offsets, ranges.length);
    room.check(total);
    return { ranges, offsets, total };
  }

  async fetch(scratch: Scratch, listing: Listing, keys: Memory, values: Memory): Promise<void> {
    const parts = await partsOf(
      this.engine,
      scratch,
      this.stack,
      listing.ranges.lows,
      listing.ranges.length,
    );
    while (await parts.next()) {
      await this.engine.kernels.copyRanges(
        parts.count,
        this.stack,
        parts,
        listing.offsets,
        keys,
        values,
      );
    }
  }

  async sum(scratch: Scratch, ranges: Ranges, addends: Addends): Promise<void> {
    const parts = await partsOf(this.engine, scratch, this.stack, ranges.lows, ranges.length);
    while (await parts.next()) {
      await this.engine.kernels.sumRanges(parts.count, this.stack, parts, ranges, addends);
    }
  }

  async neighbours(
    scratch: Scratch,
    keys: Memory,
    length: number,
    above: boolean,
    keysOut: Memory,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    const parts = await partsOf(this.engine, scratch, this.stack, keys, length);
    while (await parts.next()) {
      await this.engine.kernels.neighbour(
        parts.count,
        this.stack,
        parts,
        keys,
        above,
        keysOut,
        values,
        found,
      );
    }
  }

  /** In order. `keys` and `values` have room for `size()` entries. */
  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const kernels = this.engine.kernels;
    const run = await this.flatten(scratch);
    await kernels.moveWords(run.length * this.engine.sorter.keyWords, run.keys, keys, 0);
    await kernels.moveWords(run.length * this.stack.valueWords, run.values, values, 0);
    if (this.stack.flip > 0) await kernels.flipKeys(run.length, keys, this.stack.flip);
  }

  async size(): Promise<number> {
    if (this.live !== UNKNOWN) return this.live;
    const scratch = new Scratch(this.engine.backend);
    try {
      this.live = (await this.flatten(scratch)).length;
    } finally {
      scratch.free();
    }
    return this.live;
  }

  async clear(): Promise<void> {
    const empty = await newStack(this.engine);
    this.stack.free();
    this.stack = empty;
    this.live = 0;
  }

  async stats(): Promise<LsmStats> {
    const stored = this.stack.stored();
    const tombstones = this.stack.tombstones();
    const levels = stored === 0 ? 0 : this.stack.levelCount;
    return { size: await this.size(), stored, tombstones, levels, bytes: this.stack.heldBytes() };
  }

  free(): void {
    this.stack.free();
  }

  private async measure(
    scratch: Scratch,
    ranges: Ranges,
    watch: Watch,
    counts: Memory,
  ): Promise<void> {
    const parts = await partsOf(this.engine, scratch, this.stack, ranges.lows, ranges.length);
    while (await parts.next()) {
      await this.engine.kernels.countRanges(parts.count, this.stack, parts, ranges, watch, counts);
    }
  }

  /** The live entries, in one run. */
  private async flatten(scratch: Scratch): Promise<Run> {
    const none = await scratch.words(0);
    const empty: Run = { keys: none, values: none, length: 0, marks: none, tombstones: 0 };
    return await dropDead(
      this.engine,
      scratch,
      await mergeDown(this.engine, scratch, this.stack, empty, 0),
    );
  }

  /**
   * Like a carry in binary counting, the run takes in each level that is of no higher power of two.
   * Its keys are not yet ranks.
   */
  private async push(scratch: Scratch, run: Run): Promise<void> {
    const stack = this.stack;
    if (stack.flip > 0) await this.engine.kernels.flipKeys(run.length, run.keys, stack.flip);
    let kept = stack.levelCount;
    let length = run.length;
    while (kept > 0 && bitsFor(stack.levels[kept - 1].length + 1) <= bitsFor(length + 1)) {
      kept -= 1;
      length += stack.levels[kept].length;
    }
    const pays = this.engine.settings.autoCleanup && (kept === 0 || this.isMostlyDead(run));
    // The levels must also fit as one, so that a later erase never lacks room.
    const end = Math.max(stack.endOf(kept, length), stack.endOf(0, stack.stored() + run.length));
    if (pays || end > stack.most) {
      const all = await mergeDown(this.engine, scratch, stack, run, 0);
      await this.putClean(await dropDead(this.engine, scratch, all));
      return;
    }
    await stack.put(kept, await mergeDown(this.engine, scratch, stack, run, kept));
    this.live = UNKNOWN;
  }

  private isMostlyDead(run: Run): boolean {
    const tombstones = this.stack.tombstones() + run.tombstones;
    return tombstones > (this.stack.stored() + run.length) * TOMBSTONE_SHARE;
  }

  private async putClean(run: Run): Promise<void> {
    await this.stack.put(0, run);
    this.live = run.length;
    try {
      await this.stack.giveBack();
    } catch (error) {
      if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
    }
  }
}

export async function openLog(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<Log> {
  checkSpec(problemsOf(settings));
  const engine: Engine = {
    backend,
    catalog,
    kernels: await loadKernels(
      backend,
      StackKernels,
      stackModule(settings, backend.target),
      catalog,
    ),
    cooperates: cooperates(backend, settings.schedule),
    sorter: new Sorter(backend, catalog, settings.key, settings.value),
    settings,
  };
  return new Log(engine, await newStack(engine));
}
