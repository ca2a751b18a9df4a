/** The operations of one B-link tree, on device memory. */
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
import type { Lent, Terms } from '@warpsmith/maps/driver/view';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  WarpsmithError,
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { TreeKernels, type Level, type Mixed, type Spans } from '../generated/btree-tree.js';
import type { Engine } from './engine.js';
import { finishErase, newPass } from './erasing.js';
import { insertSorted } from './inserting.js';
import { MixedBatch } from './mixing.js';
import { problemsOf, treeModule, type Settings } from './plan.js';
import { newPool, type Pool } from './pool.js';
import { shortcutsFor } from './shortcuts.js';

/** A pool is given back once it has this many times the nodes in use, and is not tiny. */
const SPARSE = 8;
const TINY_POOL = 1024;

export interface BTreeStats {
  readonly size: number;
  /** Levels, with the leaves. */
  readonly height: number;
  /** Nodes in use, and nodes allocated. */
  readonly nodes: number;
  readonly poolNodes: number;
  readonly nodeBytes: number;
  /** All the device memory that the tree holds. */
  readonly bytes: number;
}

export interface Listing {
  readonly spans: Spans;
  readonly length: number;
  readonly total: number;
}

export class Tree {
  constructor(
    readonly engine: Engine,
    public pool: Pool,
  ) {}

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.engine.kernels.find(
      length,
      this.pool,
      await shortcutsFor(this.engine, scratch, this.pool, length),
      keys,
      this.pool.hasValues,
      values,
      found,
      this.engine.cooperates,
    );
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    const none = await scratch.words(0);
    await this.engine.kernels.find(
      length,
      this.pool,
      await shortcutsFor(this.engine, scratch, this.pool, length),
      keys,
      false,
      none,
      found,
      this.engine.cooperates,
    );
  }

  async lend(_scratch: Scratch, _terms: Terms): Promise<Lent> {
    const pool = this.pool;
    return {
      buffers: { nodes: pool.nodes, freed: pool.freed },
      scalars: {
        flip: pool.flip,
        hasValues: pool.hasValues ? 1 : 0,
        freedCount: pool.freedCount,
        top: pool.top,
      },
    };
  }

  /** Kernels only read a tree. */
  async takeBack(_scratch: Scratch, _terms: Terms, _lent: Lent): Promise<void> {}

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
    await insertSorted(this.engine, scratch, this.pool, pairs, merge);
  }

  async erase(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    if (length === 0) return;
    const ordered = await this.engine.sorter.sortKeys(scratch, keys, length);
    await finishErase(
      this.engine,
      scratch,
      this.pool,
      await newPass(this.engine, scratch, ordered, length),
    );
    await this.giveBack(scratch);
  }

  async apply(
    scratch: Scratch,
    ops: Memory,
    keys: Memory,
    length: number,
    values: Memory,
    results: Memory,
    found: Memory,
  ): Promise<void> {
    if (length === 0) return;
    const inserts = await this.engine.sorter.grouping.countInserts(scratch, ops, length);
    const mixed: Mixed = {
      ops,
      keys,
      values,
      results,
      found,
      settled: await scratch.bytes(length),
    };
    await new MixedBatch(this.engine, scratch, this.pool, mixed, length).run(inserts);
    await this.giveBack(scratch);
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
    const spans = await this.measure(scratch, ranges, await room.watch(scratch), offsets);
    const total = await this.engine.sorter.indexing.offsetsOf(offsets, ranges.length);
    room.check(total);
    return { spans, length: ranges.length, total };
  }

  async fetch(_scratch: Scratch, listing: Listing, keys: Memory, values: Memory): Promise<void> {
    // Only one word of each leaf is looked at, so lanes would have nothing to share.
    await this.engine.kernels.copyRanges(
      listing.length,
      this.pool,
      listing.spans,
      keys,
      values,
      false,
    );
  }

  async sum(scratch: Scratch, ranges: Ranges, addends: Addends): Promise<void> {
    const spans = await this.measure(
      scratch,
      ranges,
      await unwatched(scratch),
      await scratch.words(ranges.length),
    );
    await this.engine.kernels.sumRanges(ranges.length, this.pool, spans, addends);
  }

  async neighbours(
    _scratch: Scratch,
    keys: Memory,
    length: number,
    above: boolean,
    keysOut: Memory,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.engine.kernels.neighbour(
      length,
      this.pool,
      keys,
      above,
      keysOut,
      values,
      found,
      this.engine.cooperates,
    );
  }

  /** In order. `keys` and `values` have room for `size()` entries. */
  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const kernels = this.engine.kernels;
    let listed = await scratch.words(1);
    let count = 1;
    for (let left = this.pool.height; left > 0; left -= 1) {
      const level: Level = { listed, starts: await scratch.words(count + 1) };
      await kernels.countEntries(count, this.pool, level);
      const below = await this.engine.sorter.indexing.offsetsOf(level.starts, count);
      if (left === 1) await kernels.listEntries(count, this.pool, level, keys, values);
      else {
        listed = await scratch.words(below);
        await kernels.listChildren(count, this.pool, level, listed);
      }
      count = below;
    }
  }

  async size(): Promise<number> {
    return this.pool.size;
  }

  async clear(): Promise<void> {
    this.replace(await newPool(this.engine));
  }

  async stats(): Promise<BTreeStats> {
    const pool = this.pool;
    return {
      size: pool.size,
      height: pool.height,
      nodes: pool.inUse(),
      poolNodes: pool.capacity,
      nodeBytes: pool.nodeBytes,
      bytes: pool.nodes.bytes + pool.freed.bytes,
    };
  }

  free(): void {
    this.pool.free();
  }

  private async measure(
    scratch: Scratch,
    ranges: Ranges,
    watch: Watch,
    counts: Memory,
  ): Promise<Spans> {
    const spans: Spans = { starts: await scratch.words(ranges.length), counts };
    await this.engine.kernels.measureRanges(
      ranges.length,
      this.pool,
      await shortcutsFor(this.engine, scratch, this.pool, ranges.length),
      ranges,
      watch,
      spans,
      this.engine.cooperates,
    );
    return spans;
  }

  private replace(pool: Pool): void {
    this.pool.free();
    this.pool = pool;
  }

  /** Builds a tree that has lost most of its nodes anew. It costs what is left, which is little. */
  private async giveBack(scratch: Scratch): Promise<void> {
    const old = this.pool;
    if (old.capacity <= Math.max(TINY_POOL, old.hinted(), SPARSE * old.inUse())) return;
    const sorter = this.engine.sorter;
    const made: Pool[] = [];
    try {
      const pairs: Pairs = {
        keys: await scratch.words(old.size * sorter.keyWords),
        values: await scratch.words(old.size * sorter.valueWords),
        length: old.size,
      };
      await this.entries(scratch, pairs.keys, pairs.values);
      made.push(await newPool(this.engine));
      await insertSorted(this.engine, scratch, made[0], pairs, mergeCode('last', 'u32'));
      this.replace(made[0]);
    } catch (error) {
      for (const pool of made) pool.free();
      if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
    }
  }
}

export async function openTree(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<Tree> {
  checkSpec(problemsOf(settings));
  const engine: Engine = {
    backend,
    kernels: await loadKernels(backend, TreeKernels, treeModule(settings, backend.target), catalog),
    cooperates: cooperates(backend, settings.schedule),
    sorter: new Sorter(backend, catalog, settings.key, settings.value),
    settings,
    // With fewer than three, even pieces could have one entry, and the tree would never close.
    filled: Math.max(3, Math.floor(settings.fanout * settings.fill + 0.5)),
  };
  return new Tree(engine, await newPool(engine));
}
