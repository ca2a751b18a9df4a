/** Groups the equal keys of a batch, and merges each group's values into its leader's. */
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  ArgumentError,
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { FoldsKernels, type Partials } from '../generated/maps-folds.js';
import {
  CENSUS_INSERTS,
  CENSUS_INVALID,
  GroupsKernels,
  TOTAL_GROUPS,
  TOTAL_UNLINKED,
} from '../generated/maps-groups.js';
import type { Batch } from './batch.js';
import { foldsModule, groupsModule } from './modules.js';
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

/** Kernels are loaded on first use, since a device that orders requests seldom needs them. */
export class Grouping {
  constructor(
    private readonly backend: Backend,
    private readonly catalog: KernelCatalog,
    readonly keyWords: number,
    private readonly valueWords: number,
  ) {}

  async keyKernels(): Promise<GroupsKernels> {
    return await loadKernels(
      this.backend,
      GroupsKernels,
      groupsModule(this.keyWords),
      this.catalog,
    );
  }

  async group(scratch: Scratch, batch: Batch, length: number): Promise<KeyGroups> {
    const kernels = await this.keyKernels();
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
        await kernels.linkEqualKeys(length, batch, length, unfilled, cells, cellCount, totals);
        const counted = await this.backend.readWords(totals, 0, 2);
        if (!progress.continues(counted[TOTAL_UNLINKED])) {
          await kernels.electLeaders(length, unfilled, cells);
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
    const kernels = await this.valueKernels();
    const merged = await scratch.words(length * this.valueWords);
    const partials: Partials = { merged, origins: await scratch.words(length) };
    await kernels.beginFold(length, values, partials);
    const longestList = length - groups.count + 1;
    for (let bits = FOLD_BITS; 2 ** bits < longestList; bits += FOLD_BITS) {
      await kernels.fold(length, groups, partials, merge, bits);
    }
    await kernels.fold(length, groups, partials, merge, NO_COLLECTORS);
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
    if (this.valueWords === 0) return picked;
    await (await this.valueKernels()).takeSuccessorValue(length, groups, values, picked);
    return picked;
  }

  /** Of a mixed batch, whose codes it checks. */
  async countInserts(scratch: Scratch, ops: Memory, length: number): Promise<number> {
    const census = await scratch.words(2);
    await (await this.keyKernels()).countOps(length, ops, census);
    const counts = await this.backend.readWords(census, 0, 2);
    if (counts[CENSUS_INVALID] > 0) {
      throw new ArgumentError(
        `ops has ${counts[CENSUS_INVALID]} unknown codes: each must be 0 (find), 1 (insert) or 2 (erase).`,
      );
    }
    return counts[CENSUS_INSERTS];
  }

  async checkWidth(scratch: Scratch, keys: Memory, length: number, bits: number): Promise<void> {
    if (bits === 32 * this.keyWords) return;
    const total = await scratch.words(1);
    await (await this.keyKernels()).countTooWide(length, keys, bits, total);
    const count = (await this.backend.readWords(total, 0, 1))[0];
    if (count === 0) return;
    throw new ArgumentError(
      `keys must be from 0 to 2^${bits} - 1, since keyBits is ${bits}, but ${count} of them are not.`,
    );
  }

  async valueKernels(): Promise<FoldsKernels> {
    return await loadKernels(
      this.backend,
      FoldsKernels,
      foldsModule(this.valueWords),
      this.catalog,
    );
  }
}
