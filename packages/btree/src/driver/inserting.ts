/** A batch's insert. Every level is planned, and its nodes reserved, before any entry changes. */
import type { Pairs } from '@warpsmith/maps/driver/sorted';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import { TOTALS, type Additions } from '../generated/btree-tree.js';
import type { Engine } from './engine.js';
import { shrinkRoot } from './erasing.js';
import type { Pool } from './pool.js';
import { newRouting, type Routing } from './routing.js';

/** What one level gains. */
interface Step {
  readonly additions: Additions;
  readonly added: number;
}

class Planner {
  readonly steps: Step[] = [];
  /** The new nodes of all the levels planned. */
  added = 0;

  constructor(
    private readonly engine: Engine,
    private readonly scratch: Scratch,
    private readonly pool: Pool,
  ) {}

  /** `misses` has been routed to the leaves. */
  async plan(misses: Routing, values: Memory): Promise<void> {
    let routing = misses;
    let firstChild = 0;
    while (true) {
      const step = await this.planLevel(routing, values, firstChild);
      this.steps.push(step);
      if (step.added === 0) return;
      firstChild = this.added;
      this.added += step.added;
      routing = await newRouting(this.engine, this.scratch, step.additions.separators, step.added);
      await routing.route(this.pool, this.steps.length);
    }
  }

  private async planLevel(routing: Routing, values: Memory, firstChild: number): Promise<Step> {
    const engine = this.engine;
    const pool = this.pool;
    const length = routing.length;
    const level = this.steps.length;
    const offsets = await this.scratch.words(length + 1);
    const total = await this.scratch.words(1);
    const separators = await this.scratch.words(0);
    const additions: Additions = {
      keys: routing.keys,
      values,
      length,
      level,
      targets: routing.routes.targets,
      spots: routing.routes.spots,
      offsets,
      separators,
      firstNode: this.added,
      firstChild,
    };
    await engine.kernels.planSplits(length, additions, engine.filled, total);
    const added = (await engine.backend.readWords(total, 0, 1))[0];
    if (added === 0) return { additions, added };

    if (level + 1 === pool.height) {
      await pool.reserve(this.added + added + 1);
      await engine.kernels.growRoot(1, pool);
      pool.take(1);
      pool.height += 1;
      await routing.route(pool, level);
    }
    await engine.sorter.indexing.scan(offsets, length + 1);
    await engine.backend.resize(separators, added * engine.sorter.keyWords * 4);
    await engine.backend.resize(offsets, (length + 1 + added) * 4);
    await engine.kernels.findOwners(added, additions);
    await engine.kernels.findSeparators(added, pool, additions);
    return { additions, added };
  }
}

/** The pairs of a routed batch whose keys are absent. */
async function pickMisses(
  engine: Engine,
  scratch: Scratch,
  routing: Routing,
  pairs: Pairs,
  count: number,
): Promise<Pairs> {
  const flags = await scratch.bytes(pairs.length);
  await engine.kernels.flagMisses(pairs.length, routing.routes, flags);
  return await engine.sorter.pick(scratch, pairs, engine.sorter.valueWords, flags, count);
}

/** The pairs are sorted and distinct. */
export async function insertSorted(
  engine: Engine,
  scratch: Scratch,
  pool: Pool,
  pairs: Pairs,
  merge: number,
): Promise<void> {
  if (pairs.length === 0) return;
  const all = await newRouting(engine, scratch, pairs.keys, pairs.length);
  await all.route(pool, 0);
  const hits = (await engine.backend.readWords(all.hits, 0, 1))[0];
  const height = pool.height;
  const planner = new Planner(engine, scratch, pool);
  const totals = await scratch.words(TOTALS);
  try {
    if (hits === 0) await planner.plan(all, pairs.values);
    else if (hits < pairs.length) {
      const absent = await pickMisses(engine, scratch, all, pairs, pairs.length - hits);
      const misses = await newRouting(engine, scratch, absent.keys, absent.length);
      await misses.route(pool, 0);
      await planner.plan(misses, absent.values);
    }
    await pool.reserve(planner.added);
  } catch (error) {
    if (pool.height > height) await shrinkRoot(engine, pool, totals);
    throw error;
  }

  if (hits > 0 && pool.hasValues) {
    // The root was a leaf, and its entries have moved down.
    if (height === 1 && pool.height > 1) await all.route(pool, 0);
    await engine.kernels.updateHits(
      pairs.length,
      pool,
      all.routes,
      pairs.length,
      pairs.values,
      merge,
    );
  }
  for (const step of planner.steps) {
    await engine.kernels.writeAddedNodes(step.added, pool, step.additions);
    await engine.kernels.rewriteNodes(step.additions.length, pool, step.additions);
  }
  pool.take(planner.added);
  pool.size += pairs.length - hits;
}
