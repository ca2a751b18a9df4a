/**
 * A node: one plane of FANOUT words for each word of a rank, its count and level, the link to its
 * right sibling, a payload for each key, its upper fence, and a version. All zeros is an empty leaf.
 *
 * A leaf's payloads are values. An inner node's are children: each has the ranks from its own key up
 * to the next, and the first key is the node's lower fence. A node without a link has no upper fence.
 */
import {
  bucketWord,
  equalMask,
  lessMask,
  min,
  popcount,
  u32,
  zero,
  type Bucket,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { VALUE_WORDS, type Value } from '../shared/values.js';

export declare const FANOUT: u32;
export declare const NODE_WORDS: u32;

export const META: u32 = KEY_WORDS * FANOUT;
export const LINK: u32 = META + 1;
export const PAYLOADS: u32 = LINK + 1;
const FENCE: u32 = PAYLOADS + FANOUT * VALUE_WORDS;
export const VERSION: u32 = FENCE + KEY_WORDS;

/** The meta word is the count, plus this for each level above the leaves. */
export const LEVEL: u32 = 256;
/** The root stays here, and is nobody's sibling, so 0 is also no link. */
export const ROOT: u32 = 0;
/** A node with no more entries than this joins a neighbour that has room. */
export const THIN: u32 = FANOUT / 3;

export interface Tree {
  nodes: Buffer<u32>;
  flip: u32;
  hasValues: boolean;
  /** Nodes are taken from the end of this list, and then from `top` on. */
  freed: Buffer<u32>;
  freedCount: u32;
  top: u32;
}

/** The driver has reserved it, and moves the pool on afterwards. */
export function nthNewNode(tree: Tree, n: u32): u32 {
  if (n < tree.freedCount) return tree.freed[tree.freedCount - 1 - n];
  return tree.top + n - tree.freedCount;
}

/** Where a rank falls in a node. */
export interface Place {
  below: u32;
  hit: u32;
}

export function placeIn(node: Bucket, count: u32, rank: Key): Place {
  let below = lessMask(node, (KEY_WORDS - 1) * FANOUT, FANOUT, rank[KEY_WORDS - 1]);
  let equal = equalMask(node, (KEY_WORDS - 1) * FANOUT, FANOUT, rank[KEY_WORDS - 1]);
  if (KEY_WORDS === 2) {
    below |= equal & lessMask(node, 0, FANOUT, rank[0]);
    equal &= equalMask(node, 0, FANOUT, rank[0]);
  }
  const live = lowBits(count);
  return { below: popcount(below & live), hit: u32((equal & live) !== 0) };
}

/** What one look at a node tells a request. */
export interface Seen {
  meta: u32;
  /** In a leaf, where the rank is or would go. Otherwise the child that has it. */
  slot: u32;
  hit: u32;
  payload: Value;
}

export function inspectNode(node: Bucket, rank: Key): Seen {
  const meta = bucketWord(node, META);
  const place = placeIn(node, meta % LEVEL, rank);
  const slot = place.below - (u32(meta >= LEVEL) & (place.hit ^ 1));
  const payload = zero<Value>();
  for (let word = 0; word < VALUE_WORDS; word++) {
    payload[word] = bucketWord(node, PAYLOADS + min(slot, FANOUT - 1) * VALUE_WORDS + word);
  }
  return { meta, slot, hit: place.hit, payload };
}

export function wordOf(node: u32, word: u32): u32 {
  return node * NODE_WORDS + word;
}

export function countOf(tree: Tree, node: u32): u32 {
  return tree.nodes[wordOf(node, META)] % LEVEL;
}

function rankAt(tree: Tree, first: u32, stride: u32): Key {
  const rank = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) rank[word] = tree.nodes[first + word * stride];
  return rank;
}

export function readRank(tree: Tree, node: u32, slot: u32): Key {
  return rankAt(tree, wordOf(node, slot), FANOUT);
}

export function readFence(tree: Tree, node: u32): Key {
  return rankAt(tree, wordOf(node, FENCE), 1);
}

export function payloadAddress(node: u32, slot: u32): u32 {
  return wordOf(node, PAYLOADS + slot * VALUE_WORDS);
}

export function readPayload(tree: Tree, node: u32, slot: u32): Value {
  const payload = zero<Value>();
  for (let word = 0; word < VALUE_WORDS; word++) {
    payload[word] = tree.nodes[payloadAddress(node, slot) + word];
  }
  return payload;
}

export function childPayload(child: u32): Value {
  const payload = zero<Value>();
  payload[0] = child;
  return payload;
}

export function writePayload(tree: Tree, node: u32, slot: u32, payload: Value): void {
  for (let word = 0; word < VALUE_WORDS; word++) {
    tree.nodes[payloadAddress(node, slot) + word] = payload[word];
  }
}

export function writeEntry(tree: Tree, node: u32, slot: u32, rank: Key, payload: Value): void {
  for (let word = 0; word < KEY_WORDS; word++) {
    tree.nodes[wordOf(node, word * FANOUT + slot)] = rank[word];
  }
  writePayload(tree, node, slot, payload);
}

export function moveEntry(tree: Tree, from: u32, fromSlot: u32, to: u32, toSlot: u32): void {
  writeEntry(tree, to, toSlot, readRank(tree, from, fromSlot), readPayload(tree, from, fromSlot));
}

export function writeLink(tree: Tree, node: u32, link: u32, fence: Key): void {
  tree.nodes[wordOf(node, LINK)] = link;
  for (let word = 0; word < KEY_WORDS; word++) tree.nodes[wordOf(node, FENCE + word)] = fence[word];
}

/** `to` takes over where `from` ended. */
export function inheritLink(tree: Tree, from: u32, to: u32): void {
  writeLink(tree, to, tree.nodes[wordOf(from, LINK)], readFence(tree, from));
}

/** Appends `count` entries of `from`, and leaves their number there as it is. */
export function appendEntries(tree: Tree, from: u32, first: u32, count: u32, to: u32): void {
  const start = countOf(tree, to);
  for (let i: u32 = 0; i < count; i++) moveEntry(tree, from, first + i, to, start + i);
  tree.nodes[wordOf(to, META)] += count;
}

/** Makes `to` the node that `from` is, but for its version. */
export function copyNode(tree: Tree, from: u32, to: u32): void {
  const meta = tree.nodes[wordOf(from, META)];
  tree.nodes[wordOf(to, META)] = meta - (meta % LEVEL);
  appendEntries(tree, from, 0, meta % LEVEL, to);
  inheritLink(tree, from, to);
}

/** Moves the root's entries to `child`, which becomes its only one. */
export function pushRootDown(tree: Tree, child: u32): void {
  copyNode(tree, ROOT, child);
  const meta = tree.nodes[wordOf(ROOT, META)];
  tree.nodes[wordOf(ROOT, META)] = meta - (meta % LEVEL) + LEVEL + 1;
  writeEntry(tree, ROOT, 0, zero<Key>(), childPayload(child));
}
