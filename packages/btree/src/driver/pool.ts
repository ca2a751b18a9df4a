/** A tree's nodes, as its kernels take them. The host alone counts what is in use. */
import { ADDRESSABLE_BYTES, Budget } from '@warpsmith/maps/driver/limits';
import { flipOf } from '@warpsmith/maps/driver/sorted';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Engine } from './engine.js';
import { bytesPerNode, nodeWordsOf } from './plan.js';

/** The pool grows by this factor at least. More would leave too much of it unused. */
export const GROWTH = 1.2;

export class Pool {
  readonly flip: number;
  readonly hasValues: boolean;
  readonly nodeBytes: number;
  private readonly budget: Budget;
  readonly most: number;
  capacity = 1;
  /** The root is always there. */
  top = 1;
  freedCount = 0;
  height = 1;
  size = 0;

  constructor(
    private readonly engine: Engine,
    readonly nodes: Memory,
    readonly freed: Memory,
  ) {
    const settings = engine.settings;
    this.flip = flipOf(settings.key);
    this.hasValues = settings.value !== 'none';
    this.nodeBytes = nodeWordsOf(settings) * 4;
    // A word's address must fit 32 bits.
    const addressable = ADDRESSABLE_BYTES - this.nodeBytes;
    this.budget = new Budget(engine.backend, settings.maxBytes, addressable);
    const allowed =
      settings.maxBytes === 0 ? addressable : settings.maxBytes / bytesPerNode(settings);
    this.most = Math.floor(
      Math.min(allowed, Math.min(addressable, engine.backend.maxBufferBytes) / this.nodeBytes),
    );
  }

  inUse(): number {
    return this.top - this.freedCount;
  }

  /** Makes room for this many more nodes, or throws the error of the limit. */
  async reserve(count: number): Promise<void> {
    const needed = this.inUse() + count;
    if (needed <= this.capacity) return;
    this.budget.check(needed * this.nodeBytes, needed * bytesPerNode(this.engine.settings));
    await this.resize(Math.min(this.most, Math.max(needed, Math.ceil(this.capacity * GROWTH))));
  }

  /** Either memory may fail to resize, and both still cover `capacity`. */
  async resize(capacity: number): Promise<void> {
    this.capacity = Math.min(this.capacity, capacity);
    await this.engine.backend.resize(this.nodes, capacity * this.nodeBytes);
    await this.engine.backend.resize(this.freed, capacity * 4);
    this.capacity = capacity;
  }

  /** Once kernels have written this many new nodes. */
  take(count: number): void {
    const reused = Math.min(count, this.freedCount);
    this.freedCount -= reused;
    this.top += count - reused;
  }

  /** The nodes that the spec's capacity asks for, as far as the limits allow. */
  hinted(): number {
    const wanted = Math.ceil(this.engine.settings.capacity / (this.engine.filled - 1));
    return Math.max(1, Math.min(wanted, this.most));
  }

  free(): void {
    this.nodes.free();
    this.freed.free();
  }
}

export async function newPool(engine: Engine): Promise<Pool> {
  const made = new Scratch(engine.backend);
  try {
    const pool = new Pool(
      engine,
      await made.words(nodeWordsOf(engine.settings)),
      await made.words(1),
    );
    if (pool.hinted() > 1) await pool.resize(pool.hinted());
    return pool;
  } catch (error) {
    made.free();
    throw error;
  }
}
