import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import {
  BY_NODES,
  BY_RANGE,
  BY_SPLITS,
  COUNTERS,
  COUNT_BLANK,
  COUNT_NODES,
  COUNT_PLACED,
  COUNT_STARVED,
  COUNT_STASHED,
  COUNT_STASH_USED,
  COUNT_TAKEN,
} from '../generated/cuckoo-engine.js';
import type { Engine } from './engine.js';

const ADDRESSING: Record<string, number> = { range: BY_RANGE, splits: BY_SPLITS, nodes: BY_NODES };

/** A table's memory, as its kernels take it, and the host's copy of its counters. */
export class Store {
  readonly addressing: number;
  readonly parts: number;
  readonly hashCount: number;
  readonly keyBits: number;
  seed: number;
  stashSlots: number;
  bucketCount = 0;
  depth = 0;
  poolNodes = 0;
  searchesStash = false;

  size = 0;
  stashed = 0;
  stashUsed = 0;
  nodes = 0;
  starved = 0;
  taken = 0;
  /** Set before a launch that changes the counters, so that they are read only when needed. */
  stale = false;

  constructor(
    private readonly engine: Engine,
    public units: number,
    readonly buckets: Memory,
    readonly links: Memory,
    public stash: Memory,
    readonly counters: Memory,
  ) {
    const plan = engine.plan;
    this.addressing = ADDRESSING[plan.preset.addressing];
    this.parts = plan.parts;
    this.hashCount = plan.hashCount;
    this.keyBits = plan.keyBits;
    this.seed = plan.settings.seed;
    this.stashSlots = engine.sizing.stashSlotsFor(units);
    this.address(units);
  }

  /** Changes how many units keys are spread over, and moves none. */
  address(units: number): void {
    this.units = units;
    this.bucketCount = units * this.engine.plan.unitBuckets;
    this.depth = bitsFor(Math.ceil(units / this.parts));
  }

  async refresh(): Promise<void> {
    if (!this.stale) return;
    const words = await this.engine.backend.readWords(this.counters, 0, COUNTERS);
    this.stashed = words[COUNT_STASHED];
    this.size = words[COUNT_PLACED] + this.stashed + words[COUNT_BLANK];
    this.searchesStash = this.stashed > 0;
    this.stashUsed = words[COUNT_STASH_USED];
    this.taken = words[COUNT_TAKEN];
    this.starved = words[COUNT_STARVED];
    this.nodes = Math.min(words[COUNT_NODES], this.poolNodes);
    // Walkers that race for the pool's last node count past its end.
    if (this.starved > 0) {
      await this.setCounter(COUNT_NODES, this.nodes);
      await this.setCounter(COUNT_STARVED, 0);
    }
    this.stale = false;
  }

  async setCounter(counter: number, count: number): Promise<void> {
    await this.engine.backend.writeWords(this.counters, counter, [count]);
  }

  /** Buckets keep their places. Either memory may fail to resize, and both still cover the table. */
  async resize(units: number): Promise<void> {
    const sizing = this.engine.sizing;
    if (units > this.units + this.poolNodes) {
      this.engine.budget.check(units * sizing.unitBytes, sizing.bytesFor(units, this.stashSlots));
    }
    await this.engine.backend.resize(this.buckets, units * sizing.unitBytes);
    await this.engine.backend.resize(this.links, sizing.linkBytes(units));
  }

  /** Writes every entry, from position `first` on. */
  async gather(scratch: Scratch, first: number, keys: Memory, values: Memory): Promise<void> {
    const cells =
      (this.units + this.poolNodes) * this.engine.plan.unitBuckets + this.stashSlots + 1;
    const starts = await scratch.words(cells);
    await this.engine.kernels.countEntries(cells, this, starts);
    await this.engine.indexing.scan(starts, cells);
    await this.engine.kernels.gatherEntries(cells, this, starts, first, keys, values);
  }

  heldBytes(): number {
    return this.buckets.bytes + this.links.bytes + this.stash.bytes + this.counters.bytes;
  }

  free(): void {
    for (const memory of [this.buckets, this.links, this.stash, this.counters]) memory.free();
  }
}

export async function allocateStore(engine: Engine, units: number): Promise<Store> {
  const sizing = engine.sizing;
  const stashSlots = sizing.stashSlotsFor(units);
  engine.budget.check(units * sizing.unitBytes, sizing.bytesFor(units, stashSlots));
  const made = new Scratch(engine.backend);
  try {
    return new Store(
      engine,
      units,
      await made.bytes(units * sizing.unitBytes),
      await made.bytes(sizing.linkBytes(units)),
      await made.bytes(sizing.stashBytes(stashSlots)),
      await made.words(COUNTERS),
    );
  } catch (error) {
    made.free();
    throw error;
  }
}
