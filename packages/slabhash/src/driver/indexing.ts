/** Scans, stable orders and ranks. */
import type { Backend, Memory } from '@warpsmith/runtime/structure';
import {
  BIN_TILE,
  DIGIT_BITS,
  SCAN_TILE,
  type DigitPass,
  type IndexingKernels,
  type Tagged,
} from '../generated/shared-indexing.js';
import { Scratch } from './scratch.js';

/** The bits needed to tell `count` things apart. */
export function bitsFor(count: number): number {
  let bits = 0;
  while (2 ** bits < count) bits += 1;
  return bits;
}

export class Indexing {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: IndexingKernels,
  ) {}

  /** Replaces each word by the sum of those before it. Sums stick at 2^32 - 1. */
  async scan(data: Memory, length: number): Promise<void> {
    const scratch = new Scratch(this.backend);
    try {
      const tiles = Math.ceil(length / SCAN_TILE);
      const starts = await scratch.words(tiles);
      if (tiles > 1) {
        await this.kernels.sumTiles(tiles, data, length, starts);
        await this.scan(starts, tiles);
      }
      await this.kernels.scanTiles(tiles, data, length, starts);
    } finally {
      scratch.free();
    }
  }

  /** Sorts positions stably by ids of `bits` bits, at least one. `ids` is overwritten. */
  async sortByIds(scratch: Scratch, ids: Memory, length: number, bits: number): Promise<Tagged> {
    const tiles = Math.ceil(length / BIN_TILE);
    const cursorCount = tiles * 2 ** DIGIT_BITS;
    const cursors = await scratch.words(cursorCount);
    let source: Tagged = { ids, positions: await scratch.words(length) };
    let spare: Tagged = {
      ids: await scratch.words(length),
      positions: await scratch.words(length),
    };
    for (let shift = 0; shift < bits; shift += DIGIT_BITS) {
      const digit: DigitPass = { cursors, tiles, length, shift };
      await this.backend.clear(cursors);
      await this.kernels.countDigits(tiles, digit, source.ids);
      await this.scan(cursors, cursorCount);
      await this.kernels.scatterDigits(tiles, digit, source, spare);
      const filled = spare;
      spare = source;
      source = filled;
    }
    return source;
  }

  /** Writes for each position how many earlier ones have its id. Ids are below `length`, and overwritten. */
  async rank(ids: Memory, length: number, ranks: Memory): Promise<void> {
    const scratch = new Scratch(this.backend);
    try {
      const ordered = await this.sortByIds(scratch, ids, length, bitsFor(length));
      const starts = await scratch.words(length);
      await this.kernels.markRuns(length, ordered, starts);
      await this.kernels.rankInRuns(length, ordered, length, starts, ranks);
    } finally {
      scratch.free();
    }
  }
}
