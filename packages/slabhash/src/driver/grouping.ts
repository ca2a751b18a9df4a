/** Groups the equal keys of a batch, and merges each group's values into its leader's. */
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Backend, Memory } from '@warpsmith/runtime/structure';
import {
  TOTAL_GROUPS,
  TOTAL_UNLINKED,
  type Batch,
  type Partials,
  type TableKernels,
} from '../generated/slabhash-table.js';
import { Progress } from './progress.js';

/** Each fold launch shortens the lists 2^5 times. */
const FOLD_BITS = 5;
const NO_COLLECTORS = 32;

export interface KeyGroups {
  readonly leaders: Memory;
  readonly next: Memory;
  /** The distinct keys among the batch's inserts. */
  readonly count: number;
}

export class Grouping {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: TableKernels,
    private readonly valueWords: number,
  ) {}

  async group(scratch: Scratch, batch: Batch, length: number): Promise<KeyGroups> {
    const leaders = await scratch.words(length);
    const next = await scratch.words(length);
    const unfilled: KeyGroups = { leaders, next, count: 0 };
    const own = new Scratch(this.backend);
    try {
      const cellCount = length + Math.ceil(length / 2);
      const cells = await own.words(cellCount);
      const totals = await own.words(2);
      const progress = new Progress();
      while (true) {
        await this.kernels.linkEqualKeys(length, batch, unfilled, cells, cellCount, totals);
        const counted = await this.backend.readWords(totals, 0, 2);
        if (!progress.continues(counted[TOTAL_UNLINKED])) {
          await this.kernels.electLeaders(length, unfilled, cells);
          return { leaders, next, count: counted[TOTAL_GROUPS] };
        }
        await this.backend.clear(cells);
        await this.backend.clear(totals);
      }
    } finally {
      own.free();
    }
  }

  /** Values in which each leader has its whole group's, merged in batch order. Uses up `groups.next`. */
  async merge(
    scratch: Scratch,
    groups: KeyGroups,
    values: Memory,
    length: number,
    merge: number,
  ): Promise<Memory> {
    if (groups.count === length || this.valueWords === 0) return values;
    const merged = await scratch.words(length * this.valueWords);
    const partials: Partials = { merged, origins: await scratch.words(length) };
    await this.kernels.beginFold(length, values, partials);
    const longestList = length - groups.count + 1;
    for (let bits = FOLD_BITS; 2 ** bits < longestList; bits += FOLD_BITS) {
      await this.kernels.fold(length, groups, partials, merge, bits);
    }
    await this.kernels.fold(length, groups, partials, merge, NO_COLLECTORS);
    return merged;
  }

  /** Values in which each leader has the one that stays if the leader's insert goes first. */
  async pickAny(
    scratch: Scratch,
    groups: KeyGroups,
    values: Memory,
    length: number,
  ): Promise<Memory> {
    const picked = await scratch.words(length * this.valueWords);
    await this.kernels.takeSuccessorValue(length, groups, values, picked);
    return picked;
  }
}
