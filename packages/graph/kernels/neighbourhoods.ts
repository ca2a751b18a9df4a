/**
 * A clique is found from its first vertex, the root. The root's neighbours are numbered from its last,
 * so that the later ones come first, and each gets a row: a bit for each later one that it touches.
 */
import {
  WORKGROUP_SIZE,
  atomicStore,
  min,
  prefetchWords,
  u32,
  type Buffer,
  type ItemIndex,
} from '@warpsmith/codegen/kernel';
import { raise } from './shared.js';

export const MOST_NEIGHBOURS: u32 = 0;
export const MOST_LATER: u32 = 1;
export const FIRST_ARC: u32 = 2;
export const ARCS: u32 = 3;

const AHEAD: u32 = 16;
/** A list this many times longer than the root's is searched, not walked. */
const LOPSIDED: u32 = 16;

export function measureRoots(
  index: ItemIndex,
  starts: Buffer<u32>,
  laterCounts: Buffer<u32>,
  firstRoot: u32,
  roots: u32,
  sizes: Buffer<u32>,
): void {
  const root = firstRoot + index;
  raise(sizes, MOST_NEIGHBOURS, starts[root + 1] - starts[root]);
  raise(sizes, MOST_LATER, laterCounts[root]);
  if (index > 0) return;
  atomicStore(sizes, FIRST_ARC, starts[root]);
  atomicStore(sizes, ARCS, starts[root + roots] - starts[root]);
}

/** One past the last neighbour that is at most `wanted`. */
function endUpTo(neighbours: Buffer<u32>, first: u32, end: u32, wanted: u32): u32 {
  let low = first;
  let high = end;
  while (low < high) {
    const middle = (low + high) / 2;
    if (neighbours[middle] <= wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function writeRows(
  index: ItemIndex,
  starts: Buffer<u32>,
  laterCounts: Buffer<u32>,
  owners: Buffer<u32>,
  neighbours: Buffer<u32>,
  firstArc: u32,
  arcCount: u32,
  rowWords: u32,
  rows: Buffer<u32>,
): void {
  const arc = firstArc + index;
  if (WORKGROUP_SIZE === 1) {
    const last = firstArc + arcCount - 1;
    prefetchWords(starts, neighbours[min(arc + 2 * AHEAD, last)], 2);
    prefetchWords(neighbours, starts[neighbours[min(arc + AHEAD, last)] + 1] - 16, 17);
  }
  const root = owners[arc];
  const rootEnd = starts[root + 1];
  const laterCount = laterCounts[root];
  const row = (starts[root] - firstArc + rootEnd - 1 - arc) * rowWords;
  const first = starts[neighbours[arc]];
  let end = starts[neighbours[arc] + 1];
  const searches = end - first > LOPSIDED * laterCount;
  // Both lists descend. The neighbour's has the root, which is below all that is wanted, so it lasts.
  for (let word: u32 = 0; word * 32 < laterCount; word++) {
    const stop = min(word * 32 + 32, laterCount);
    let bits: u32 = 0;
    for (let later = word * 32; later < stop;) {
      const wanted = neighbours[rootEnd - 1 - later];
      if (searches) end = endUpTo(neighbours, first, end, wanted);
      const held = neighbours[end - 1];
      bits |= u32(held === wanted) << later;
      later += u32(held <= wanted);
      end -= u32(held >= wanted);
    }
    rows[row + word] = bits;
  }
}
