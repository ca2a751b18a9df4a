import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Routes } from '../generated/btree-tree.js';
import type { Engine } from './engine.js';
import type { Pool } from './pool.js';

/** Sorted keys, and where each belongs at some level. It has all its memory before it is routed. */
export class Routing {
  constructor(
    private readonly engine: Engine,
    readonly keys: Memory,
    readonly length: number,
    readonly routes: Routes,
    readonly hits: Memory,
  ) {}

  async route(pool: Pool, level: number): Promise<void> {
    const engine = this.engine;
    await engine.kernels.route(
      this.length,
      pool,
      this.keys,
      level,
      this.routes,
      this.hits,
      engine.cooperates,
    );
  }
}

export async function newRouting(
  engine: Engine,
  scratch: Scratch,
  keys: Memory,
  length: number,
): Promise<Routing> {
  const routes: Routes = {
    targets: await scratch.words(length),
    spots: await scratch.words(length),
  };
  return new Routing(engine, keys, length, routes, await scratch.words(1));
}
