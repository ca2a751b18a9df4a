/** Cuts the vertices into runs of roots whose rows and first level fit the memory budget. */
import { CapacityError } from '@warpsmith/runtime/structure';
import type { Toolkit } from '@warpsmith/toolkit';
import { ARCS, FIRST_ARC, MOST_LATER, MOST_NEIGHBOURS } from '../generated/launchers/index.mjs';
import type { SimpleGraph } from './simple.js';

/** More would leave the cache of a CPU, and gain a GPU little. */
export const MOST_LEVEL_BYTES = 2 ** 24;
/** Beside a state: its count of children, its flag, and their scans. */
const COUNTER_WORDS = 4;

export class Roots {
  readonly firstArc: number;
  readonly arcCount: number;
  readonly mostLater: number;
  readonly rowWords: number;
  readonly commonWords: number;
  readonly stateWords: number;
  readonly rowBytes: number;

  constructor(
    readonly first: number,
    readonly count: number,
    sizes: number[],
  ) {
    this.firstArc = sizes[FIRST_ARC];
    this.arcCount = sizes[ARCS];
    this.mostLater = sizes[MOST_LATER];
    this.rowWords = Math.ceil(this.mostLater / 32);
    this.commonWords = Math.ceil(sizes[MOST_NEIGHBOURS] / 32);
    this.stateWords = 1 + 3 * this.rowWords + this.commonWords;
    this.rowBytes = 4 * this.arcCount * this.rowWords;
  }

  /** The most that a level takes, with its cliques of this size written out. */
  levelBytes(states: number, size: number): number {
    return 4 * (states * (this.stateWords + COUNTER_WORDS + size) + 2 * COUNTER_WORDS);
  }

  /** Enough to go on from the first level, one state at a time. */
  leastBytes(): number {
    const deepest = this.levelBytes(1, this.mostLater + 1);
    return this.rowBytes + this.levelBytes(this.count, 1) + this.mostLater * deepest;
  }

  suits(budget: number): boolean {
    const bytes = Math.max(this.rowBytes, this.levelBytes(this.count, 1));
    // Every state is as large as the largest, which must not dwarf the mean.
    const isEven = this.commonWords <= 2 + (4 * this.arcCount) / (32 * this.count);
    return isEven && bytes <= MOST_LEVEL_BYTES && 2 * this.leastBytes() <= budget;
  }
}

/** At most `wanted` roots from `first` on. */
export async function chooseRoots(
  graph: SimpleGraph,
  scratch: Toolkit,
  first: number,
  wanted: number,
  budget: number,
): Promise<Roots> {
  let count = Math.min(wanted, graph.vertexCount - first);
  while (true) {
    const sizes = await scratch.words(4);
    await graph.kernels.measureRoots(count, graph.starts, graph.laterCounts, first, count, sizes);
    const roots = new Roots(first, count, await scratch.read(sizes));
    scratch.release(sizes);
    const least = roots.leastBytes();
    if (roots.suits(budget) || (count === 1 && least <= budget)) return roots;
    if (count === 1) {
      throw new CapacityError(
        `The cliques of one vertex need a memory budget of ${least} bytes, not ${budget}.`,
        { limit: budget, requested: least },
      );
    }
    count = Math.ceil(count / 2);
  }
}
