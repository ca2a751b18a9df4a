/**
 * A large batch of reads skips the top of the tree. The span of the stored ranks is cut into equal
 * cells, and each names the deepest node that has all of its ranks. Any write outdates them.
 */
import { bitcast, min, u32, u64, type Buffer, type ItemIndex } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { LEVEL, META, ROOT, countOf, readPayload, readRank, wordOf, type Tree } from './node.js';

/** After the least rank's two words, the log2 of a cell's width. */
const SHIFT: u32 = 2;
export const SHORTCUT_HEADER: u32 = 3;

export interface Shortcuts {
  words: Buffer<u32>;
  /** With none, every descent starts at the root. */
  cells: u32;
}

function widened(rank: Key): u64 {
  if (KEY_WORDS === 1) return u64(rank[0]);
  return bitcast<u64>(rank);
}

function leastOf(shortcuts: Shortcuts): u64 {
  return u64(shortcuts.words[0]) | (u64(shortcuts.words[1]) << 32);
}

/** The first and last cells also take the ranks beyond them. */
function cellOf(shortcuts: Shortcuts, rank: Key): u32 {
  const offset = widened(rank) - min(widened(rank), leastOf(shortcuts));
  return u32(min(offset >> shortcuts.words[SHIFT], u64(shortcuts.cells - 1)));
}

export function startOfDescent(shortcuts: Shortcuts, rank: Key): u32 {
  if (shortcuts.cells === 0) return ROOT;
  return shortcuts.words[SHORTCUT_HEADER + cellOf(shortcuts, rank)];
}

function isInner(tree: Tree, node: u32): boolean {
  return tree.nodes[wordOf(node, META)] >= LEVEL;
}

/** An empty leaf at either end makes the span a poor one, but never a wrong one. */
export function spanShortcuts(_index: ItemIndex, tree: Tree, shortcuts: Shortcuts): void {
  let first = ROOT;
  let last = ROOT;
  while (isInner(tree, first)) {
    first = readPayload(tree, first, 0)[0];
    last = readPayload(tree, last, countOf(tree, last) - 1)[0];
  }
  const least = widened(readRank(tree, first, 0));
  const span = widened(readRank(tree, last, 0)) - least;
  let shift: u32 = 0;
  while (span >> shift >= u64(shortcuts.cells)) shift++;
  shortcuts.words[0] = u32(least);
  shortcuts.words[1] = u32(least >> 32);
  shortcuts.words[SHIFT] = shift;
}

/** Goes down while no separator falls in the cell, since cells ascend with their ranks. */
export function writeShortcuts(cell: ItemIndex, tree: Tree, shortcuts: Shortcuts): void {
  let node = ROOT;
  while (isInner(tree, node)) {
    let slot: u32 = 0;
    let next = shortcuts.cells;
    for (; slot + 1 < countOf(tree, node); slot++) {
      next = cellOf(shortcuts, readRank(tree, node, slot + 1));
      if (next >= cell) break;
    }
    if (next === cell) break;
    node = readPayload(tree, node, slot)[0];
  }
  shortcuts.words[SHORTCUT_HEADER + cell] = node;
}
