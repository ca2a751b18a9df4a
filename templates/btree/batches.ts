/** A sorted batch that has been routed to one level. The first item of each node's run owns it. */
import {
  WORKGROUP_SIZE,
  min,
  prefetchWords,
  type Buffer,
  type u32,
} from '@warpsmith/codegen/kernel';
import { NODE_WORDS, wordOf, type Tree } from './node.js';

/** How many items ahead the CPU asks for a node. */
export const AHEAD: u32 = 32;

export function isOwner(targets: Buffer<u32>, index: u32): boolean {
  return index === 0 || targets[index - 1] !== targets[index];
}

/** Gallops, so that a run of one item costs one look, and a whole batch few more. */
export function endOfRun(targets: Buffer<u32>, length: u32, first: u32): u32 {
  const node = targets[first];
  let low = first;
  let stride: u32 = 1;
  while (stride < length - low && targets[low + stride] === node) {
    low += stride;
    stride *= 2;
  }
  let high = min(length, low + stride);
  while (high - low > 1) {
    const middle = low + (high - low) / 2;
    if (targets[middle] === node) low = middle;
    else high = middle;
  }
  return high;
}

export function askFor(tree: Tree, node: u32): void {
  if (WORKGROUP_SIZE === 1) prefetchWords(tree.nodes, wordOf(node, 0), NODE_WORDS);
}

export function askAhead(tree: Tree, targets: Buffer<u32>, length: u32, index: u32): void {
  if (WORKGROUP_SIZE === 1) askFor(tree, targets[min(index + AHEAD, length - 1)]);
}
