/**
 * Runs walkers, in waves. A wave has its memory before it evicts anything, and ends with every entry
 * in a bucket or the stash. So a failure between waves loses nothing that was stored.
 */
import { isShortage } from '@warpsmith/maps/driver/limits';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { WarpsmithError, type Memory } from '@warpsmith/runtime/structure';
import {
  COUNT_STASHED,
  COUNT_STASH_USED,
  COUNT_TAKEN,
  ROLLS_A_WALKER,
  WALKER_HEADER,
  type Supply,
  type Tickets,
  type Walkers,
} from '../generated/cuckoo-engine.js';
import type { Engine } from './engine.js';
import { fitStash, stashRoom } from './stash.js';
import type { Store } from './store.js';

/** On a GPU, reading the counters costs more than a round. */
const MOST_ROUNDS_UNREAD = 16;
/** The walkers are packed once all but one in this many have finished. */
const THINNING = 4;
const FEWEST_PACKED = 256;
/** No walk in a tiny table needs more evictions than this for each bucket. */
const STEPS_A_BUCKET = 4;

class Wave {
  private poolGrows = true;
  private round = 0;

  constructor(
    private readonly engine: Engine,
    private readonly store: Store,
    private count: number,
    public words: Memory,
    private spare: Memory,
    private readonly rolls: Memory,
    private readonly total: Memory,
  ) {}

  /** `base` is the table's size without any of the supply. */
  async run(supply: Supply, base: number, bound: number): Promise<void> {
    const store = this.store;
    const mostRounds = this.engine.backend.target === 'cpu' ? 1 : MOST_ROUNDS_UNREAD;
    await this.tend(supply, bound);
    for (
      let rounds = Math.min(2, mostRounds);
      rounds > 0;
      rounds = Math.min(2 * rounds, mostRounds)
    ) {
      for (let left = rounds; left > 0; left -= 1) {
        const walkers = this.walkers(bound);
        await this.engine.kernels.walk(
          this.count,
          store,
          walkers,
          this.tickets(),
          this.engine.cooperates,
        );
        await this.tend(supply, bound);
      }
      await store.refresh();
      const carried = base + Math.min(store.taken, supply.length) - store.size;
      if (carried === 0) return;
      if (store.starved > 0 && this.poolGrows) await this.widenPool();
      const isThin = carried * THINNING <= this.count && this.count > FEWEST_PACKED;
      if (isThin) await this.pack(carried);
    }
  }

  private walkers(bound: number): Walkers {
    return { words: this.words, bound, round: this.round };
  }

  private tickets(): Tickets {
    return { rolls: this.rolls, rollCount: this.count * ROLLS_A_WALKER };
  }

  private async tend(supply: Supply, bound: number): Promise<void> {
    this.store.stale = true;
    this.round += 1;
    const walkers = this.walkers(bound);
    await this.engine.kernels.tend(
      this.count,
      this.store,
      walkers,
      this.tickets(),
      supply,
      this.poolGrows,
    );
  }

  /** The others are retired, or idle with nothing left to pick up. */
  private async pack(carried: number): Promise<void> {
    await this.engine.backend.clear(this.total);
    await this.engine.kernels.pack(this.count, this.words, this.spare, this.total);
    const packed = this.spare;
    this.spare = this.words;
    this.words = packed;
    this.count = carried;
  }

  /** Without more nodes, walkers turn to the stash, where they have room. */
  private async widenPool(): Promise<void> {
    const store = this.store;
    const wanted = Math.max(store.poolNodes / 2, Math.min(store.starved, store.units) / 4);
    const poolNodes = store.poolNodes + Math.ceil(wanted);
    try {
      await store.resize(store.units + poolNodes);
      store.poolNodes = poolNodes;
    } catch (error) {
      if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
      this.poolGrows = false;
    }
  }
}

async function newWave(
  engine: Engine,
  store: Store,
  scratch: Scratch,
  count: number,
): Promise<Wave> {
  const walkerWords = WALKER_HEADER + engine.plan.keyWords + engine.plan.valueWords;
  return new Wave(
    engine,
    store,
    count,
    await scratch.words(count * walkerWords),
    await scratch.words(Math.floor(count / THINNING) * walkerWords),
    await scratch.words(engine.backend.ordersRequests ? 0 : count * ROLLS_A_WALKER),
    await scratch.words(1),
  );
}

function boundFor(engine: Engine, store: Store): number {
  return Math.min(engine.plan.evictionBound, STEPS_A_BUCKET * store.bucketCount);
}

/** Stores entries that are distinct and absent. If it fails, some of them are stored. */
export async function walkIn(engine: Engine, store: Store, supply: Supply): Promise<void> {
  if (supply.length === 0) return;
  await store.refresh();
  await store.setCounter(COUNT_TAKEN, 0);
  store.taken = 0;
  const base = store.size;
  let bound = boundFor(engine, store);
  while (store.taken < supply.length) {
    await fitStash(engine, store, 0);
    const taken = store.taken;
    const stashed = store.stashed;
    const scratch = new Scratch(engine.backend);
    try {
      const count = Math.min(supply.length - taken, stashRoom(store));
      await (await newWave(engine, store, scratch, count)).run(supply, base, bound);
    } finally {
      scratch.free();
    }
    // Where most walks fail, as under a poor hash, long ones only waste time.
    if (2 * (store.stashed - stashed) > store.taken - taken) bound = Math.ceil(bound / 4);
  }
}

/** Gives each stashed entry another walk, after the buckets have changed. */
export async function drainStash(engine: Engine, store: Store): Promise<void> {
  await store.refresh();
  const length = store.stashed;
  if (length === 0) return;
  const scratch = new Scratch(engine.backend);
  try {
    const wave = await newWave(engine, store, scratch, length);
    // The walkers start with the whole supply taken, and so never read it.
    const supply: Supply = { keys: await scratch.words(0), values: await scratch.words(0), length };
    for (const counter of [COUNT_TAKEN, COUNT_STASHED, COUNT_STASH_USED]) {
      await store.setCounter(counter, 0);
    }
    await engine.kernels.unstash(store.stashSlots, store, wave.words);
    await wave.run(supply, store.size - length, boundFor(engine, store));
  } finally {
    scratch.free();
  }
}
