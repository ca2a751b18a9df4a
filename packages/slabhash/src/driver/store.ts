import type { Backend, Memory } from '@warpsmith/runtime/structure';
import {
  COUNTERS,
  COUNT_CLAIMED,
  COUNT_EXHAUSTED,
  COUNT_HIGH_WATER,
  COUNT_LIVE,
  COUNT_SLABS,
  COUNT_UNFINISHED,
} from '../generated/slabhash-table.js';
import { bitmapBytes } from './layout.js';

/** A table's memory, as its kernels take it, and the host's copy of its counters. */
export class SlabStore {
  activeSlabs: number;
  size = 0;
  /** Slots that are live or tombstones. */
  claimed = 0;
  slabsInUse = 0;
  highWater = 0;
  /** Of the last launch: the requests that gave up, and whether one found the pool full. */
  unfinished = 0;
  exhausted = false;
  /** Set before a launch that changes the counters, so that they are read only when needed. */
  stale = false;

  constructor(
    private readonly backend: Backend,
    private readonly slabBytes: number,
    readonly slabs: Memory,
    readonly bitmap: Memory,
    readonly counters: Memory,
    readonly bucketCount: number,
    public poolSlabs: number,
    readonly seed: number,
  ) {
    this.activeSlabs = poolSlabs;
  }

  async refresh(): Promise<void> {
    if (!this.stale) return;
    const words = await this.backend.readWords(this.counters, 0, COUNTERS);
    this.size = words[COUNT_LIVE];
    this.claimed = words[COUNT_CLAIMED];
    this.slabsInUse = words[COUNT_SLABS];
    this.highWater = words[COUNT_HIGH_WATER];
    this.unfinished = words[COUNT_UNFINISHED];
    this.exhausted = words[COUNT_EXHAUSTED] !== 0;
    this.activeSlabs = Math.max(this.activeSlabs, this.highWater);
    if (this.unfinished > 0 || this.exhausted) {
      await this.backend.writeWords(this.counters, COUNT_UNFINISHED, [0]);
      await this.backend.writeWords(this.counters, COUNT_EXHAUSTED, [0]);
    }
    this.stale = false;
  }

  /** After a flush, no slot is a tombstone. */
  async forgetTombstones(): Promise<void> {
    await this.backend.writeWords(this.counters, COUNT_CLAIMED, [this.size]);
    this.stale = true;
    await this.refresh();
  }

  /** Slabs keep their addresses. Either memory may fail to resize, and both still cover `poolSlabs`. */
  async resizePool(poolSlabs: number): Promise<void> {
    this.poolSlabs = Math.min(this.poolSlabs, poolSlabs);
    await this.backend.resize(this.bitmap, bitmapBytes(poolSlabs));
    await this.backend.resize(this.slabs, (this.bucketCount + poolSlabs) * this.slabBytes);
    this.poolSlabs = poolSlabs;
  }

  heldBytes(): number {
    return this.slabs.bytes + this.bitmap.bytes + this.counters.bytes;
  }

  free(): void {
    this.slabs.free();
    this.bitmap.free();
    this.counters.free();
  }
}

export async function allocateStore(
  backend: Backend,
  slabBytes: number,
  bucketCount: number,
  poolSlabs: number,
  seed: number,
): Promise<SlabStore> {
  const made: Memory[] = [];
  try {
    made.push(await backend.allocate((bucketCount + poolSlabs) * slabBytes));
    made.push(await backend.allocate(bitmapBytes(poolSlabs)));
    made.push(await backend.allocate(COUNTERS * 4));
  } catch (error) {
    for (const memory of made) memory.free();
    throw error;
  }
  return new SlabStore(backend, slabBytes, made[0], made[1], made[2], bucketCount, poolSlabs, seed);
}
