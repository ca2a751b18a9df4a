/**
 * Finds, inserts and erases at once, on a device that publishes within a launch.
 *
 * A node's version is odd while a writer has it latched. A reader takes no latch: it trusts what it
 * read only if the version was even, and is the same afterwards. A writer latches by swapping that
 * same version, which proves the node unchanged. Nobody waits: whoever fails starts again. Nodes are
 * never freed here, and keys move only to the right, so a stale child still leads to the key.
 */
import {
  PUBLISHES_IN_LAUNCH,
  atomicAdd,
  atomicLoad,
  atomicStore,
  compareExchange,
  fence,
  min,
  tally,
  u32,
  zero,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { OP_ERASE, OP_FIND, OP_INSERT } from '../shared/batch.js';
import { sameKey, type Key } from '../shared/keys.js';
import { flipped, isBelow } from '../shared/ranks.js';
import { type Value } from '../shared/values.js';
import {
  FANOUT,
  LEVEL,
  LINK,
  META,
  ROOT,
  THIN,
  VERSION,
  appendEntries,
  childPayload,
  countOf,
  inheritLink,
  moveEntry,
  nthNewNode,
  pushRootDown,
  readFence,
  readPayload,
  readRank,
  wordOf,
  writeEntry,
  writeLink,
  writePayload,
  type Tree,
} from './node.js';

export const APPLY_ADDED: u32 = 0;
export const APPLY_ERASED: u32 = 1;
export const APPLY_NODES: u32 = 2;
export const APPLY_THINNED: u32 = 3;
export const APPLY_UNFINISHED: u32 = 4;
export const APPLY_LEVELS: u32 = 5;
export const APPLY_TOTALS: u32 = 6;

/** A request that looks at this many nodes gives up, and the driver takes it up again. */
const PATIENCE: u32 = 256;
const NO_PARENT: u32 = 0xffffffff;

export interface Mixed {
  ops: Buffer<u8>;
  keys: Buffer<Key>;
  values: Buffer<Value>;
  results: Buffer<Value>;
  found: Buffer<u8>;
  settled: Buffer<u8>;
}

/** A node as it was at one version. */
interface View {
  node: u32;
  version: u32;
  meta: u32;
  /** The sibling to move to, if the key lies past the fence; else ROOT. */
  onward: u32;
  slot: u32;
  hit: boolean;
  payload: Value;
}

/** An odd version means that it cannot be trusted. */
function look(tree: Tree, node: u32, rank: Key): View {
  const version = atomicLoad(tree.nodes, wordOf(node, VERSION));
  fence();
  const meta = tree.nodes[wordOf(node, META)];
  const link = tree.nodes[wordOf(node, LINK)];
  const isInside = isBelow(rank, readFence(tree, node));
  const count = min(meta % LEVEL, FANOUT);
  let slot: u32 = 0;
  while (slot < count && isBelow(readRank(tree, node, slot), rank)) slot++;
  const hit = slot < count && sameKey(readRank(tree, node, slot), rank);
  if (meta >= LEVEL && !hit) slot--;
  const payload = readPayload(tree, node, min(slot, FANOUT - 1));
  fence();
  const isStale = atomicLoad(tree.nodes, wordOf(node, VERSION)) !== version;
  return {
    node,
    version: version | u32(isStale),
    meta,
    onward: isInside ? ROOT : link,
    slot,
    hit,
    payload,
  };
}

function latch(tree: Tree, node: u32, version: u32): boolean {
  if (!compareExchange(tree.nodes, wordOf(node, VERSION), version, version + 1)) return false;
  fence();
  return true;
}

function unlatch(tree: Tree, node: u32, version: u32): void {
  fence();
  atomicStore(tree.nodes, wordOf(node, VERSION), version);
}

function insertAt(tree: Tree, node: u32, slot: u32, rank: Key, payload: Value): void {
  for (let to = countOf(tree, node); to > slot; to--) moveEntry(tree, node, to - 1, node, to);
  writeEntry(tree, node, slot, rank, payload);
  tree.nodes[wordOf(node, META)] += 1;
}

function takeNode(tree: Tree, totals: Buffer<u32>): u32 {
  const earlier = atomicAdd(totals, APPLY_NODES, 1);
  return nthNewNode(tree, earlier);
}

/** The new node cannot be reached until one of the two latched ones is released. */
function splitChild(tree: Tree, parent: u32, slot: u32, node: u32, totals: Buffer<u32>): void {
  const right = takeNode(tree, totals);
  tree.nodes[wordOf(right, META)] = tree.nodes[wordOf(node, META)] - FANOUT;
  appendEntries(tree, node, FANOUT - FANOUT / 2, FANOUT / 2, right);
  inheritLink(tree, node, right);
  const separator = readRank(tree, right, 0);
  writeLink(tree, node, right, separator);
  tree.nodes[wordOf(node, META)] -= FANOUT / 2;
  insertAt(tree, parent, slot + 1, separator, childPayload(right));
}

/** The parent had room when it was passed, and has still if it can be latched. */
function trySplit(tree: Tree, view: View, parent: View, totals: Buffer<u32>): void {
  if (view.node !== ROOT && parent.node === NO_PARENT) return;
  if (!latch(tree, view.node, view.version)) return;
  if (view.node === ROOT) {
    const child = takeNode(tree, totals);
    pushRootDown(tree, child);
    tally(totals, APPLY_LEVELS, 1);
    splitChild(tree, ROOT, 0, child, totals);
  } else if (latch(tree, parent.node, parent.version)) {
    splitChild(tree, parent.node, parent.slot, view.node, totals);
    unlatch(tree, parent.node, parent.version + 2);
  } else {
    unlatch(tree, view.node, view.version);
    return;
  }
  unlatch(tree, view.node, view.version + 2);
}

/** Takes effect at the latch, or for a request that changes nothing, at the look. */
function tryLeaf(
  tree: Tree,
  view: View,
  op: u32,
  rank: Key,
  value: Value,
  totals: Buffer<u32>,
): boolean {
  if (op === OP_FIND || (op === OP_ERASE && !view.hit)) return true;
  if (!latch(tree, view.node, view.version)) return false;
  if (op === OP_ERASE) {
    for (let to = view.slot; to + 1 < view.meta; to++) {
      moveEntry(tree, view.node, to + 1, view.node, to);
    }
    tree.nodes[wordOf(view.node, META)] = view.meta - 1;
    tally(totals, APPLY_ERASED, 1);
  } else if (view.hit) writePayload(tree, view.node, view.slot, value);
  else {
    insertAt(tree, view.node, view.slot, rank, value);
    tally(totals, APPLY_ADDED, 1);
  }
  unlatch(tree, view.node, view.version + 2);
  return true;
}

function noParent(): View {
  return {
    node: NO_PARENT,
    version: 0,
    meta: 0,
    onward: ROOT,
    slot: 0,
    hit: false,
    payload: zero<Value>(),
  };
}

/** The driver has reserved all the nodes that splits could take. */
export function apply(
  index: ItemIndex,
  tree: Tree,
  mixed: Mixed,
  thinned: Buffer<u8>,
  totals: Buffer<u32>,
): void {
  if (!PUBLISHES_IN_LAUNCH || mixed.settled[index] !== 0) return;
  const op = mixed.ops[index];
  const rank = flipped(mixed.keys[index], tree.flip);
  const value = tree.hasValues ? mixed.values[index] : zero<Value>();
  let parent = noParent();
  let node = ROOT;
  for (let looks: u32 = 0; looks < PATIENCE; looks++) {
    const view = look(tree, node, rank);
    const isLeaf = view.meta < LEVEL;
    const above = parent;
    parent = noParent();
    node = ROOT;
    if (view.version % 2 === 1) continue;
    if (view.onward !== ROOT) node = view.onward;
    else if (op === OP_INSERT && view.meta % LEVEL === FANOUT && !(isLeaf && view.hit)) {
      trySplit(tree, view, above, totals);
    } else if (!isLeaf) {
      parent = view;
      node = view.payload[0];
    } else if (tryLeaf(tree, view, op, rank, value, totals)) {
      const result = op === OP_FIND && view.hit ? view.payload : zero<Value>();
      if (tree.hasValues) mixed.results[index] = result;
      mixed.found[index] = u32(view.hit);
      mixed.settled[index] = 1;
      thinned[index] = u32(op === OP_ERASE && view.hit && view.meta <= THIN + 1);
      tally(totals, APPLY_THINNED, thinned[index]);
      return;
    }
  }
  tally(totals, APPLY_UNFINISHED, 1);
}
