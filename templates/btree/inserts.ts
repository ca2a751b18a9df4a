/**
 * A batch's insert at one level. A node that overflows is cut into even pieces, each written by an
 * invocation of its own, so one leaf can take a whole bulk build. The first keys of the new pieces
 * are the next level's batch. Planning only reads the tree, so that all levels are planned first.
 */
import {
  WORKGROUP_SIZE,
  max,
  min,
  tally,
  u32,
  zero,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { flipped } from '../shared/ranks.js';
import { segmentAt } from '../shared/segments.js';
import { mergeValues, type Value } from '../shared/values.js';
import { AHEAD, askAhead, askFor, endOfRun, isOwner } from './batches.js';
import { HIT, SLOT, type Routes } from './lookups.js';
import {
  FANOUT,
  LEVEL,
  META,
  childPayload,
  inheritLink,
  moveEntry,
  nthNewNode,
  pushRootDown,
  readPayload,
  readRank,
  wordOf,
  writeEntry,
  writeLink,
  writePayload,
  type Tree,
} from './node.js';

/** Distinct, absent keys in order, with their routes. */
export interface Additions {
  keys: Buffer<Key>;
  values: Buffer<Value>;
  length: u32;
  level: u32;
  targets: Buffer<u32>;
  spots: Buffer<u32>;
  /**
   * At each owner the nodes that it adds, and later their scan, which is one word longer than the
   * batch. Each added node's owner follows, to spare a binding.
   */
  offsets: Buffer<u32>;
  /** The first key of each added node. */
  separators: Buffer<Key>;
  /** Among this insert's new nodes: the first of this level, and the first of the level below. */
  firstNode: u32;
  firstChild: u32;
}

/** One node's old entries and new items, as the sequence that they merge into. */
interface Run {
  node: u32;
  first: u32;
  items: u32;
  total: u32;
  pieces: u32;
}

function runOf(additions: Additions, owner: u32): Run {
  const items = endOfRun(additions.targets, additions.length, owner) - owner;
  const total = items + (additions.spots[owner] % SLOT);
  const pieces = additions.offsets[owner + 1] - additions.offsets[owner] + 1;
  return { node: additions.targets[owner], first: owner, items, total, pieces };
}

function startOfPiece(run: Run, piece: u32): u32 {
  return piece * (run.total / run.pieces) + min(piece, run.total % run.pieces);
}

/** An item comes after the earlier items, and after the old entries that its route found below it. */
function positionOf(additions: Additions, run: Run, item: u32): u32 {
  return item + (additions.spots[run.first + item] % HIT) / SLOT;
}

function itemsBefore(additions: Additions, run: Run, position: u32): u32 {
  let low = position - min(position, FANOUT);
  for (let high = min(position, run.items); low < high;) {
    const middle = (low + high) / 2;
    if (positionOf(additions, run, middle) < position) low = middle + 1;
    else high = middle;
  }
  return low;
}

function payloadOf(tree: Tree, additions: Additions, item: u32): Value {
  if (additions.level > 0) return childPayload(nthNewNode(tree, additions.firstChild + item));
  return tree.hasValues ? additions.values[item] : zero<Value>();
}

/** From the last entry back, so that the first piece can be written over the node that it is from. */
function writePiece(tree: Tree, additions: Additions, run: Run, piece: u32, to: u32): void {
  const start = startOfPiece(run, piece);
  const end = startOfPiece(run, piece + 1);
  let items = run.pieces === 1 ? run.items : itemsBefore(additions, run, end);
  for (let position = end; position > start; position--) {
    if (items === 0 && to === run.node) break;
    const slot = position - 1 - start;
    if (items > 0 && positionOf(additions, run, items - 1) === position - 1) {
      items--;
      const rank = flipped(additions.keys[run.first + items], tree.flip);
      writeEntry(tree, to, slot, rank, payloadOf(tree, additions, run.first + items));
    } else moveEntry(tree, run.node, position - 1 - items, to, slot);
  }
  tree.nodes[wordOf(to, META)] = additions.level * LEVEL + end - start;
}

/** Links a piece to the added node that follows it. */
function linkTo(tree: Tree, additions: Additions, node: u32, added: u32): void {
  const fence = flipped(additions.separators[added], tree.flip);
  writeLink(tree, node, nthNewNode(tree, additions.firstNode + added), fence);
}

/** A node that overflows is cut into pieces of at most `filled` entries. */
export function planSplits(
  index: ItemIndex,
  additions: Additions,
  filled: u32,
  total: Buffer<u32>,
): void {
  if (!isOwner(additions.targets, index)) return;
  const items = endOfRun(additions.targets, additions.length, index) - index;
  const entries = items + (additions.spots[index] % SLOT);
  if (entries <= FANOUT) return;
  const added = max(1, (entries - 1) / filled);
  additions.offsets[index] = added;
  tally(total, 0, added);
}

export function findOwners(added: ItemIndex, additions: Additions): void {
  additions.offsets[additions.length + 1 + added] = segmentAt(
    additions.offsets,
    additions.length,
    added,
  );
}

function ownerOf(tree: Tree, additions: Additions, added: u32): u32 {
  if (WORKGROUP_SIZE === 1) {
    const later = min(added + AHEAD, additions.offsets[additions.length] - 1);
    askFor(tree, additions.targets[additions.offsets[additions.length + 1 + later]]);
  }
  return additions.offsets[additions.length + 1 + added];
}

export function findSeparators(added: ItemIndex, tree: Tree, additions: Additions): void {
  const owner = ownerOf(tree, additions, added);
  const run = runOf(additions, owner);
  const start = startOfPiece(run, added - additions.offsets[owner] + 1);
  const items = itemsBefore(additions, run, start);
  if (items < run.items && positionOf(additions, run, items) === start) {
    additions.separators[added] = additions.keys[owner + items];
  } else additions.separators[added] = flipped(readRank(tree, run.node, start - items), tree.flip);
}

/** Before `rewriteNodes`, since it reads the old entries. */
export function writeAddedNodes(added: ItemIndex, tree: Tree, additions: Additions): void {
  const owner = ownerOf(tree, additions, added);
  const run = runOf(additions, owner);
  const piece = added - additions.offsets[owner] + 1;
  const node = nthNewNode(tree, additions.firstNode + added);
  writePiece(tree, additions, run, piece, node);
  if (piece + 1 < run.pieces) linkTo(tree, additions, node, added + 1);
  else inheritLink(tree, run.node, node);
}

export function rewriteNodes(index: ItemIndex, tree: Tree, additions: Additions): void {
  askAhead(tree, additions.targets, additions.length, index);
  if (!isOwner(additions.targets, index)) return;
  const run = runOf(additions, index);
  writePiece(tree, additions, run, 0, run.node);
  if (run.pieces > 1) linkTo(tree, additions, run.node, additions.offsets[index]);
}

export function growRoot(_index: ItemIndex, tree: Tree): void {
  pushRootDown(tree, nthNewNode(tree, 0));
}

export function flagMisses(index: ItemIndex, routes: Routes, flags: Buffer<u8>): void {
  flags[index] = u32(routes.spots[index] < HIT);
}

/** Merges values into the keys that were hit, which are distinct. */
export function updateHits(
  index: ItemIndex,
  tree: Tree,
  routes: Routes,
  length: u32,
  values: Buffer<Value>,
  merge: u32,
): void {
  askAhead(tree, routes.targets, length, index);
  if (routes.spots[index] < HIT) return;
  const node = routes.targets[index];
  const slot = (routes.spots[index] % HIT) / SLOT;
  writePayload(tree, node, slot, mergeValues(merge, readPayload(tree, node, slot), values[index]));
}
