/** The cooperative form's scan of the whole text, in two levels: within blocks, then across them. */
import { min, type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import {
  identity,
  loadMatrix,
  productBefore,
  scanStretches,
  storeMatrix,
  times,
  type Matrix,
  type Stretches,
} from './matrices.js';
import { POSITIONS, type Pattern } from './pattern.js';
import { type Text } from './text.js';

export interface Prefixes {
  /** The product before each block, then for each stretch the product before it in its block. */
  matrices: Buffer<u32>;
  origin: u32;
  stretches: u32;
  blocks: u32;
  perBlock: u32;
}

export function scanBlock(
  text: Text,
  pattern: Pattern,
  lanes: Buffer<u32>,
  lane: u32,
  prefixes: Prefixes,
  block: u32,
): void {
  const first = block * prefixes.perBlock;
  const own: Stretches = {
    origin: prefixes.origin + first * POSITIONS,
    count: min(prefixes.perBlock, prefixes.stretches - first),
    storedAt: prefixes.blocks + first,
  };
  const product = scanStretches(text, pattern, lanes, lane, own, prefixes.matrices);
  if (lane === 0) storeMatrix(prefixes.matrices, block, product);
}

export function scanAcrossBlocks(prefixes: Prefixes): void {
  let carry = identity();
  for (let block: u32 = 0; block < prefixes.blocks; block++) {
    const own = loadMatrix(prefixes.matrices, block);
    storeMatrix(prefixes.matrices, block, carry);
    carry = times(carry, own);
  }
}

/** The product before any byte: a share need not start where a stretch does. */
export function prefixAt(text: Text, pattern: Pattern, prefixes: Prefixes, index: u32): Matrix {
  const stretch = (index - prefixes.origin) / POSITIONS;
  const outer = loadMatrix(prefixes.matrices, stretch / prefixes.perBlock);
  const prefix = times(outer, loadMatrix(prefixes.matrices, prefixes.blocks + stretch));
  return productBefore(text, pattern, prefix, prefixes.origin, index);
}
