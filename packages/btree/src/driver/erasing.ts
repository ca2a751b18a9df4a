/** A batch's erase, and then the joins that win its space back. */
import { isShortage } from '@warpsmith/maps/driver/limits';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { WarpsmithError, type Memory } from '@warpsmith/runtime/structure';
import {
  TOTALS,
  TOTAL_ERASED,
  TOTAL_FLAGGED,
  TOTAL_FREED,
  TOTAL_HEIGHT,
} from '../generated/btree-tree.js';
import type { Engine } from './engine.js';
import type { Pool } from './pool.js';
import { newRouting, type Routing } from './routing.js';

/** `totals` must be zero. */
export async function shrinkRoot(engine: Engine, pool: Pool, totals: Memory): Promise<void> {
  await engine.kernels.shrinkRoot(1, pool, totals);
  const counted = await engine.backend.readWords(totals, 0, TOTALS);
  pool.freedCount += counted[TOTAL_FREED];
  pool.height = counted[TOTAL_HEIGHT];
}

/** One pass of owners over a level, which flags the keys whose nodes it leaves thin. */
export class Pass {
  flagged = 0;
  freed = 0;

  constructor(
    private readonly engine: Engine,
    private readonly scratch: Scratch,
    private readonly routing: Routing,
    private readonly flags: Memory,
    private readonly totals: Memory,
  ) {}

  /** Allocates nothing, so it cannot fail for lack of memory. */
  async run(pool: Pool, level: number): Promise<void> {
    const kernels = this.engine.kernels;
    const length = this.routing.length;
    const routes = this.routing.routes;
    await this.routing.route(pool, level);
    if (level === 0)
      await kernels.eraseFromLeaves(length, pool, routes, length, this.flags, this.totals);
    else await kernels.joinChildren(length, pool, routes, this.flags, this.totals);
    const counted = await this.engine.backend.readWords(this.totals, 0, TOTALS);
    this.flagged = counted[TOTAL_FLAGGED];
    this.freed = counted[TOTAL_FREED];
    pool.size -= counted[TOTAL_ERASED];
    pool.freedCount += this.freed;
  }

  async flaggedKeys(): Promise<Memory> {
    const sorter = this.engine.sorter;
    return await sorter.indexing.picked(
      this.scratch,
      this.routing.keys,
      sorter.keyWords,
      this.flags,
      this.routing.length,
      this.flagged,
    );
  }
}

/** The keys are sorted, and may repeat. */
export async function newPass(
  engine: Engine,
  scratch: Scratch,
  keys: Memory,
  length: number,
): Promise<Pass> {
  const routing = await newRouting(engine, scratch, keys, length);
  return new Pass(
    engine,
    scratch,
    routing,
    await scratch.bytes(length),
    await scratch.words(TOTALS),
  );
}

/**
 * Joins the thin leaves of these sorted keys to their neighbours, and so on upward. When inner nodes
 * join, their children meet new neighbours, so it goes round again with the fewer keys that are left.
 */
export async function joinThin(
  engine: Engine,
  scratch: Scratch,
  pool: Pool,
  thin: Memory,
  count: number,
): Promise<void> {
  let keys = thin;
  let length = count;
  let again = true;
  while (again && pool.height > 1) {
    const totals = await scratch.words(TOTALS);
    let last = await newPass(engine, scratch, keys, length);
    await last.run(pool, 1);
    keys = await last.flaggedKeys();
    length = last.flagged;
    again = false;
    for (let level = 2; level < pool.height && last.flagged > 0; level += 1) {
      last = await newPass(engine, scratch, await last.flaggedKeys(), last.flagged);
      await last.run(pool, level);
      again = again || last.freed > 0;
    }
    if (last.flagged > 0) await shrinkRoot(engine, pool, totals);
  }
}

/** The erase has taken effect even if there is no memory to tidy up with. */
export async function finishErase(
  engine: Engine,
  scratch: Scratch,
  pool: Pool,
  leaves: Pass,
): Promise<void> {
  await leaves.run(pool, 0);
  try {
    if (leaves.flagged > 0)
      await joinThin(engine, scratch, pool, await leaves.flaggedKeys(), leaves.flagged);
  } catch (error) {
    if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
  }
}
