import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Grouping } from './grouping.js';
import type { Indexing } from './indexing.js';

/** The runs of equal keys in a sorted batch. */
export interface SortedRuns {
  /** Each run's key. */
  readonly keys: Memory;
  /** Where each run starts, and then the batch's length. */
  readonly starts: Memory;
  readonly count: number;
  /** For each position, and the one after the last, how many runs start before it. */
  readonly before: Memory;
}

/** `keys` and `starts` are put in `held`. */
export async function findRuns(
  grouping: Grouping,
  indexing: Indexing,
  scratch: Scratch,
  held: Scratch,
  ordered: Memory,
  length: number,
): Promise<SortedRuns> {
  const kernels = await grouping.keyKernels();
  const before = await scratch.words(length + 1);
  await kernels.markHeads(length, ordered, before);
  const count = await indexing.offsetsOf(before, length);
  const keys = await held.words(count * grouping.keyWords);
  const starts = await held.words(count + 1);
  await kernels.collectRuns(length + 1, ordered, length, before, keys, starts);
  return { keys, starts, count, before };
}
