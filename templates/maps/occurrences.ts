/** From a stable sort of a batch by key, each item's rank among those with its key. */
import { type Buffer, type ItemIndex, type u32 } from '@warpsmith/codegen/kernel';

/** Ids in ascending order, each with the position that it came from. */
export interface Sorted {
  ids: Buffer<u32>;
  positions: Buffer<u32>;
}

/** Notes where each id's run starts. */
export function markRuns(index: ItemIndex, sorted: Sorted, starts: Buffer<u32>): void {
  const id = sorted.ids[index];
  if (index === 0 || sorted.ids[index - 1] !== id) starts[id] = index;
}

/** Set in a rank when a later position has the same id. Fresh memory ranks distinct ids. */
export const FOLLOWED: u32 = 0x80000000;

/** Gives each position the number of earlier positions with its id. */
export function rankInRuns(
  index: ItemIndex,
  sorted: Sorted,
  length: u32,
  starts: Buffer<u32>,
  ranks: Buffer<u32>,
): void {
  const id = sorted.ids[index];
  const isFollowed = index + 1 < length && sorted.ids[index + 1] === id;
  ranks[sorted.positions[index]] = (index - starts[id]) | (isFollowed ? FOLLOWED : 0);
}
