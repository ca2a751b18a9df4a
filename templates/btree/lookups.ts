/** The kernels that descend for one key. Nothing is written meanwhile, so none moves sideways. */
import {
  serve,
  tally,
  u32,
  zero,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { sameKey, type Key } from '../shared/keys.js';
import { flipped, rankBefore } from '../shared/ranks.js';
import { VALUE_WORDS, type Value } from '../shared/values.js';
import {
  LEVEL,
  LINK,
  NODE_WORDS,
  ROOT,
  countOf,
  inspectNode,
  readPayload,
  readRank,
  wordOf,
  type Seen,
  type Tree,
} from './node.js';
import { startOfDescent, type Shortcuts } from './shortcuts.js';

interface Descent {
  bucket: u32;
  key: Key;
  query: u32;
}

function descentFor(tree: Tree, keys: Buffer<Key>, query: u32): Descent {
  return { bucket: ROOT, key: flipped(keys[query], tree.flip), query };
}

function stepFind(
  descent: Descent,
  seen: Seen,
  wantsValues: boolean,
  values: Buffer<Value>,
  found: Buffer<u8>,
): boolean {
  if (seen.meta >= LEVEL) {
    descent.bucket = seen.payload[0];
    return false;
  }
  found[descent.query] = seen.hit;
  if (wantsValues) {
    const value = zero<Value>();
    for (let word = 0; word < VALUE_WORDS; word++) value[word] = seen.payload[word] & -seen.hit;
    values[descent.query] = value;
  }
  return true;
}

export function find(
  index: ItemIndex,
  tree: Tree,
  shortcuts: Shortcuts,
  keys: Buffer<Key>,
  wantsValues: boolean,
  values: Buffer<Value>,
  found: Buffer<u8>,
): void {
  const descent = descentFor(tree, keys, index);
  descent.bucket = startOfDescent(shortcuts, descent.key);
  serve(
    tree.nodes,
    NODE_WORDS,
    descent,
    (node, rank) => inspectNode(node, rank),
    (seen) => stepFind(descent, seen, wantsValues, values, found),
  );
}

/** Where each key of a sorted batch belongs at one level. Items of one node are neighbours. */
export interface Routes {
  targets: Buffer<u32>;
  /** The node's count, plus SLOT times the key's slot, plus HIT if the key is there. */
  spots: Buffer<u32>;
}

export const SLOT: u32 = 64;
export const HIT: u32 = 4096;

function stepRoute(
  descent: Descent,
  seen: Seen,
  level: u32,
  routes: Routes,
  hits: Buffer<u32>,
): boolean {
  if (seen.meta / LEVEL > level) {
    descent.bucket = seen.payload[0];
    return false;
  }
  // A new separator goes after the child that it came from.
  const slot = seen.slot + u32(level > 0);
  routes.targets[descent.query] = descent.bucket;
  routes.spots[descent.query] = (seen.meta % LEVEL) + slot * SLOT + seen.hit * HIT;
  tally(hits, 0, seen.hit);
  return true;
}

export function route(
  index: ItemIndex,
  tree: Tree,
  keys: Buffer<Key>,
  level: u32,
  routes: Routes,
  hits: Buffer<u32>,
): void {
  const descent = descentFor(tree, keys, index);
  serve(
    tree.nodes,
    NODE_WORDS,
    descent,
    (node, rank) => inspectNode(node, rank),
    (seen) => stepRoute(descent, seen, level, routes, hits),
  );
}

interface Neighbour {
  bucket: u32;
  key: Key;
  query: u32;
  /** The lower fence of `bucket`. */
  fence: Key;
  /** 1 once the key itself would do, since it has been lowered. */
  inclusive: u32;
  /** Once it has ended: the slot plus one, or 0. */
  found: u32;
}

/** Leaves have no link to the left, so a predecessor in another leaf takes another descent. */
function stepNeighbour(tree: Tree, request: Neighbour, seen: Seen, above: boolean): boolean {
  if (seen.meta >= LEVEL) {
    request.fence = readRank(tree, request.bucket, seen.slot);
    request.bucket = seen.payload[0];
    return false;
  }
  if (above) {
    let slot = seen.slot + seen.hit;
    while (slot >= countOf(tree, request.bucket)) {
      request.bucket = tree.nodes[wordOf(request.bucket, LINK)];
      if (request.bucket === ROOT) return true;
      slot = 0;
    }
    request.found = slot + 1;
    return true;
  }
  request.found = seen.slot + (seen.hit & request.inclusive);
  if (request.found > 0 || sameKey(request.fence, zero<Key>())) return true;
  request.key = rankBefore(request.fence);
  request.inclusive = 1;
  request.bucket = ROOT;
  return false;
}

export function neighbour(
  index: ItemIndex,
  tree: Tree,
  keys: Buffer<Key>,
  above: boolean,
  keysOut: Buffer<Key>,
  values: Buffer<Value>,
  found: Buffer<u8>,
): void {
  const key = flipped(keys[index], tree.flip);
  const request: Neighbour = {
    bucket: ROOT,
    key,
    query: index,
    fence: zero<Key>(),
    inclusive: 0,
    found: 0,
  };
  serve(
    tree.nodes,
    NODE_WORDS,
    request,
    (node, rank) => inspectNode(node, rank),
    (seen) => stepNeighbour(tree, request, seen, above),
  );
  let nearest = zero<Key>();
  let value = zero<Value>();
  if (request.found > 0) {
    nearest = flipped(readRank(tree, request.bucket, request.found - 1), tree.flip);
    value = readPayload(tree, request.bucket, request.found - 1);
  }
  keysOut[request.query] = nearest;
  if (tree.hasValues) values[request.query] = value;
  found[request.query] = u32(request.found > 0);
}
