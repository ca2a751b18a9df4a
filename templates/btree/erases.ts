/** A batch's erase, and the merges that win its space back. Each node again has one owner. */
import {
  atomicAdd,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { askAhead, endOfRun, isOwner } from './batches.js';
import { HIT, SLOT, type Routes } from './lookups.js';
import {
  FANOUT,
  LEVEL,
  META,
  ROOT,
  THIN,
  appendEntries,
  copyNode,
  countOf,
  inheritLink,
  moveEntry,
  readPayload,
  wordOf,
  type Tree,
} from './node.js';

export const TOTAL_ERASED: u32 = 0;
export const TOTAL_FLAGGED: u32 = 1;
export const TOTAL_FREED: u32 = 2;
export const TOTAL_HEIGHT: u32 = 3;
export const TOTALS: u32 = 4;

/** Sorted keys that miss come before the hit in their slot, so this rises along a run. */
function orderOf(spot: u32): u32 {
  return 2 * ((spot % HIT) / SLOT) + u32(spot >= HIT);
}

/** The first item from `first` on that hits this slot or lies beyond it. A run may be a whole batch. */
function seekHit(routes: Routes, first: u32, end: u32, slot: u32): u32 {
  let low = first;
  for (let high = end; low < high;) {
    const middle = low + (high - low) / 2;
    if (orderOf(routes.spots[middle]) <= 2 * slot) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Flags the owners of the leaves that this leaves thin. */
export function eraseFromLeaves(
  index: ItemIndex,
  tree: Tree,
  routes: Routes,
  length: u32,
  flags: Buffer<u8>,
  totals: Buffer<u32>,
): void {
  askAhead(tree, routes.targets, length, index);
  if (!isOwner(routes.targets, index)) return;
  const leaf = routes.targets[index];
  const count = routes.spots[index] % SLOT;
  const end = endOfRun(routes.targets, length, index);
  let item = index;
  let kept = (routes.spots[index] % HIT) / SLOT;
  for (let slot = kept; slot < count; slot++) {
    item = seekHit(routes, item, end, slot);
    if (item < end && orderOf(routes.spots[item]) === 2 * slot + 1) continue;
    moveEntry(tree, leaf, slot, leaf, kept);
    kept++;
  }
  if (kept === count) return;
  tree.nodes[wordOf(leaf, META)] = kept;
  tally(totals, TOTAL_ERASED, count - kept);
  if (kept > THIN) return;
  flags[index] = 1;
  tally(totals, TOTAL_FLAGGED, 1);
}

function release(tree: Tree, node: u32, totals: Buffer<u32>): void {
  const earlier = atomicAdd(totals, TOTAL_FREED, 1);
  tree.freed[tree.freedCount + earlier] = node;
}

/**
 * The owner of a parent joins each thin child to a neighbour that has room. The right one of the two
 * goes, so the only link to mend is in the same family. Flags the parents that are then thin.
 */
export function joinChildren(
  index: ItemIndex,
  tree: Tree,
  routes: Routes,
  flags: Buffer<u8>,
  totals: Buffer<u32>,
): void {
  if (!isOwner(routes.targets, index)) return;
  const parent = routes.targets[index];
  const count = countOf(tree, parent);
  let last: u32 = 0;
  for (let slot: u32 = 1; slot < count; slot++) {
    const left = readPayload(tree, parent, last)[0];
    const right = readPayload(tree, parent, slot)[0];
    const held = countOf(tree, left);
    const moved = countOf(tree, right);
    if ((held <= THIN || moved <= THIN) && held + moved <= FANOUT) {
      appendEntries(tree, right, 0, moved, left);
      inheritLink(tree, right, left);
      release(tree, right, totals);
    } else {
      last++;
      moveEntry(tree, parent, slot, parent, last);
    }
  }
  tree.nodes[wordOf(parent, META)] -= count - (last + 1);
  if (last + 1 > THIN) return;
  flags[index] = 1;
  tally(totals, TOTAL_FLAGGED, 1);
}

/** Replaces a root that has one child by that child, as often as it takes, and reports the height. */
export function shrinkRoot(_index: ItemIndex, tree: Tree, totals: Buffer<u32>): void {
  while (tree.nodes[wordOf(ROOT, META)] >= LEVEL && countOf(tree, ROOT) === 1) {
    const child = readPayload(tree, ROOT, 0)[0];
    copyNode(tree, child, ROOT);
    release(tree, child, totals);
  }
  totals[TOTAL_HEIGHT] = tree.nodes[wordOf(ROOT, META)] / LEVEL + 1;
}
