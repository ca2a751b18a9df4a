/** A mixed batch: concurrently where the device allows, and otherwise, or for what is left, by phases. */
import { isShortage } from '@warpsmith/maps/driver/limits';
import { mergeCode } from '@warpsmith/maps/driver/merges';
import { Progress } from '@warpsmith/maps/driver/progress';
import type { Pairs } from '@warpsmith/maps/driver/sorted';
import type { Columns } from '@warpsmith/multisplit/driver/columns';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { WarpsmithError, type Memory } from '@warpsmith/runtime/structure';
import {
  APPLY_ADDED,
  APPLY_ERASED,
  APPLY_NODES,
  APPLY_THINNED,
  APPLY_TOTALS,
  APPLY_UNFINISHED,
  APPLY_LEVELS,
  type Mixed,
  type Ordered,
} from '../generated/btree-tree.js';
import type { Engine } from './engine.js';
import { finishErase, joinThin, newPass } from './erasing.js';
import { insertSorted } from './inserting.js';
import { GROWTH, type Pool } from './pool.js';
import { shortcutsFor } from './shortcuts.js';

/** The root takes one node more than another split, each time that the tree grows taller. */
const MOST_LEVELS = 32;

export class MixedBatch {
  private thinned = 0;

  constructor(
    private readonly engine: Engine,
    private readonly scratch: Scratch,
    private readonly pool: Pool,
    private readonly mixed: Mixed,
    private readonly length: number,
  ) {}

  async run(inserts: number): Promise<void> {
    const pool = this.pool;
    const splits = this.mostNewNodes(inserts);
    if (!this.engine.backend.publishesInLaunch || pool.inUse() + splits > pool.most) {
      await this.byPhases(this.length);
      return;
    }
    const capacity = pool.capacity;
    const flags = await this.scratch.bytes(this.length);
    const totals = await this.scratch.words(APPLY_TOTALS);
    await pool.reserve(splits);
    await this.concurrently(flags, totals);
    try {
      await this.joinThinned(flags);
      const kept = Math.max(capacity, Math.ceil(pool.top * GROWTH));
      if (kept < pool.capacity) await pool.resize(kept);
    } catch (error) {
      if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
    }
  }

  /**
   * Count a node's entries past half. An insert adds one to that, and a split takes away half a node
   * but adds one to the parent. Only the nodes on the inserts' paths start with any that matter.
   */
  private mostNewNodes(inserts: number): number {
    if (inserts === 0) return 0;
    const half = Math.floor(this.engine.settings.fanout / 2);
    const passed = Math.min(this.pool.inUse(), inserts * this.pool.height);
    return Math.ceil((passed * half + inserts) / (half - 1)) + Math.min(inserts, MOST_LEVELS);
  }

  /** Requests that crowd one leaf mostly restart, so once launches stop halving them, phases take over. */
  private async concurrently(flags: Memory, totals: Memory): Promise<void> {
    const progress = new Progress();
    let left = this.length;
    let mayUsePhases = true;
    while (progress.continues(left)) {
      const before = left;
      left = await this.launch(flags, totals);
      if (2 * left > before && mayUsePhases) {
        try {
          await this.byPhases(left);
          return;
        } catch (error) {
          // Some requests have taken effect, so the rest must, and launches need no more memory.
          if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
          mayUsePhases = false;
        }
      }
    }
  }

  /** Returns how many requests gave up. */
  private async launch(flags: Memory, totals: Memory): Promise<number> {
    const backend = this.engine.backend;
    const pool = this.pool;
    await backend.clear(totals);
    await this.engine.kernels.apply(this.length, pool, this.mixed, flags, totals);
    const counted = await backend.readWords(totals, 0, APPLY_TOTALS);
    pool.take(counted[APPLY_NODES]);
    pool.size += counted[APPLY_ADDED] - counted[APPLY_ERASED];
    pool.height += counted[APPLY_LEVELS];
    this.thinned += counted[APPLY_THINNED];
    return counted[APPLY_UNFINISHED];
  }

  private async joinThinned(flags: Memory): Promise<void> {
    if (this.thinned === 0) return;
    const sorter = this.engine.sorter;
    const keys = await sorter.indexing.picked(
      this.scratch,
      this.mixed.keys,
      sorter.keyWords,
      flags,
      this.length,
      this.thinned,
    );
    const ordered = await sorter.sortKeys(this.scratch, keys, this.thinned);
    await joinThin(this.engine, this.scratch, this.pool, ordered, this.thinned);
  }

  /** The `count` unsettled requests, by key and then by operation. */
  private async order(count: number): Promise<Ordered> {
    const sorter = this.engine.sorter;
    const scratch = this.scratch;
    const hasValues = this.pool.hasValues;
    const classes = await scratch.words(this.length);
    await this.engine.kernels.classifyOps(this.length, this.mixed, classes);
    const positions = (await sorter.indexing.sortByIds(scratch, classes, this.length, 2)).positions;
    const keys = await scratch.words(count * sorter.keyWords);
    await this.engine.kernels.gatherKeys(count, this.mixed, {
      keys,
      positions,
      length: count,
      hasValues,
    });
    const input: Columns = { keys, values: positions };
    const byKey = await sorter.indexing.sortPairs(scratch, sorter.key, input, count, 1, false);
    return { keys: byKey.keys, positions: byKey.values, length: count, hasValues };
  }

  /** If it fails, the tree is as it was. */
  private async byPhases(count: number): Promise<void> {
    const engine = this.engine;
    const scratch = this.scratch;
    const pool = this.pool;
    const valueWords = engine.sorter.valueWords;
    const ordered = await this.order(count);
    const values = await scratch.words(count * valueWords);
    const present = await scratch.bytes(count);
    await engine.kernels.find(
      count,
      pool,
      await shortcutsFor(engine, scratch, pool, count),
      ordered.keys,
      pool.hasValues,
      values,
      present,
      engine.cooperates,
    );
    await engine.kernels.reportOps(count, this.mixed, ordered, values, present);

    const inserts = await scratch.bytes(count);
    const erases = await scratch.bytes(count);
    const totals = await scratch.words(2);
    await engine.kernels.decideOps(count, this.mixed, ordered, values, inserts, erases, totals);
    const counted = await engine.backend.readWords(totals, 0, 2);
    const all: Pairs = { keys: ordered.keys, values, length: count };
    const added = await engine.sorter.pick(scratch, all, valueWords, inserts, counted[0]);
    const gone = await engine.sorter.pick(scratch, all, 0, erases, counted[1]);
    const erasing = await newPass(engine, scratch, gone.keys, gone.length);
    await insertSorted(engine, scratch, pool, added, mergeCode('last', 'u32'));
    await finishErase(engine, scratch, pool, erasing);
  }
}
