/**
 * SlabAlloc: a bitmap over the pool, in blocks of 32 slabs. A request hashes to a block, so requests
 * rarely meet, and usually takes a slab with one atomic. A free slab's mask and link are zero, so it
 * can be linked with nothing written to it first.
 */
import {
  atomicAnd,
  atomicLoad,
  atomicMax,
  atomicStore,
  min,
  mulHigh,
  tally,
  type u32,
} from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, lowBits, mix } from '../shared/bits.js';
import { NO_BIT, takeBit } from '../shared/claim.js';
import { COUNT_EXHAUSTED, COUNT_HIGH_WATER, COUNT_SLABS, type SlabTable } from './slab.js';

/** Slab 0 is a bucket's, so it is never in the pool. */
export const NO_SLAB: u32 = 0;
const TRIES_PER_REGION: u32 = 4;

function takeFromBlock(table: SlabTable, block: u32): u32 {
  const bit = takeBit(table.bitmap, block, lowBits(table.poolSlabs - block * 32));
  if (bit === NO_BIT) return NO_SLAB;
  const index = block * 32 + bit;
  if (index >= table.activeSlabs) atomicMax(table.counters, COUNT_HIGH_WATER, index + 1);
  tally(table.counters, COUNT_SLABS, 1);
  return table.bucketCount + index;
}

/** Fails only if every block was seen full. `salt` spreads the callers. */
export function allocateSlab(table: SlabTable, salt: u32): u32 {
  const blocks = (table.poolSlabs + 31) / 32;
  // The region widens only as it fills, so the driver can give back a tail that it reserved.
  let region = (table.activeSlabs + 31) / 32;
  for (let attempt: u32 = 1; region < blocks || attempt <= 2 * TRIES_PER_REGION; attempt++) {
    const slab = takeFromBlock(table, mulHigh(mix(salt + attempt * GOLDEN_RATIO), region));
    if (slab !== NO_SLAB) return slab;
    if (attempt % TRIES_PER_REGION === 0) region = min(blocks, region + region / 4 + 1);
  }
  const start = mulHigh(mix(salt), blocks);
  for (let i: u32 = 0; i < blocks && atomicLoad(table.counters, COUNT_EXHAUSTED) === 0; i++) {
    const slab = takeFromBlock(table, (start + i) % blocks);
    if (slab !== NO_SLAB) return slab;
  }
  atomicStore(table.counters, COUNT_EXHAUSTED, 1);
  return NO_SLAB;
}

export function freeSlab(table: SlabTable, slab: u32): void {
  const index = slab - table.bucketCount;
  atomicAnd(table.bitmap, index / 32, ~(1 << (index % 32)));
  tally(table.counters, COUNT_SLABS, 0xffffffff);
}
