/** Lists the tree in order, a level at a time: `listed` holds one level's nodes, from left to right. */
import { type Buffer, type ItemIndex, type u32 } from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { flipped } from '../shared/ranks.js';
import { type Value } from '../shared/values.js';
import { countOf, readPayload, readRank, type Tree } from './node.js';

export interface Level {
  listed: Buffer<u32>;
  /** Each node's count, and later their scan. */
  starts: Buffer<u32>;
}

export function countEntries(index: ItemIndex, tree: Tree, level: Level): void {
  level.starts[index] = countOf(tree, level.listed[index]);
}

export function listChildren(
  index: ItemIndex,
  tree: Tree,
  level: Level,
  children: Buffer<u32>,
): void {
  const node = level.listed[index];
  for (let slot: u32 = 0; slot < countOf(tree, node); slot++) {
    children[level.starts[index] + slot] = readPayload(tree, node, slot)[0];
  }
}

export function listEntries(
  index: ItemIndex,
  tree: Tree,
  level: Level,
  keys: Buffer<Key>,
  values: Buffer<Value>,
): void {
  const leaf = level.listed[index];
  const start = level.starts[index];
  for (let slot: u32 = 0; slot < countOf(tree, leaf); slot++) {
    keys[start + slot] = flipped(readRank(tree, leaf, slot), tree.flip);
    if (tree.hasValues) values[start + slot] = readPayload(tree, leaf, slot);
  }
}
