/** A tree inside a user's kernel, where each thread descends by itself. Nothing writes meanwhile. */
import { bitcast, u32, zero } from '@warpsmith/codegen/kernel';
import { type Found, type GivenKey, type GivenValue } from '../shared/given.js';
import { sameKey, type Key } from '../shared/keys.js';
import { flipped, isBelow } from '../shared/ranks.js';
import { LEVEL, META, ROOT, countOf, readPayload, readRank, wordOf, type Tree } from './node.js';

export interface View {
  tree: Tree;
}

interface Spot {
  leaf: u32;
  slot: u32;
  hit: boolean;
}

/** The last slot whose rank is not above this one, or else the first. */
function slotFor(tree: Tree, node: u32, rank: Key): u32 {
  let slot: u32 = 0;
  for (let next: u32 = 1; next < countOf(tree, node); next++) {
    slot += u32(!isBelow(rank, readRank(tree, node, next)));
  }
  return slot;
}

function descend(tree: Tree, key: GivenKey): Spot {
  const rank = flipped(bitcast<Key>(key), tree.flip);
  let node = ROOT;
  while (tree.nodes[wordOf(node, META)] >= LEVEL) {
    node = readPayload(tree, node, slotFor(tree, node, rank))[0];
  }
  const slot = slotFor(tree, node, rank);
  return {
    leaf: node,
    slot,
    hit: countOf(tree, node) > 0 && sameKey(readRank(tree, node, slot), rank),
  };
}

export function find(view: View, key: GivenKey): Found {
  const spot = descend(view.tree, key);
  if (!spot.hit) return zero<Found>();
  return { found: true, value: bitcast<GivenValue>(readPayload(view.tree, spot.leaf, spot.slot)) };
}

export function contains(view: View, key: GivenKey): boolean {
  return descend(view.tree, key).hit;
}
