import { tally, u32, type Buffer, type ItemIndex, type u8 } from '@warpsmith/codegen/kernel';
import { type Key } from './keys.js';

export const OP_FIND: u32 = 0;
export const OP_INSERT: u32 = 1;
export const OP_ERASE: u32 = 2;

/** How many items ahead a CPU kernel asks for the memory that it will need. */
export const AHEAD: u32 = 32;

/** The requests of one call. */
export interface Batch {
  keys: Buffer<Key>;
  /** Read only when `mixed`. */
  ops: Buffer<u8>;
  mixed: boolean;
  /** Positions in the order to serve them. Read only when `reordered`. */
  order: Buffer<u32>;
  reordered: boolean;
}

export function positionOf(batch: Batch, index: u32): u32 {
  return batch.reordered ? batch.order[index] : index;
}

/** For a call that writes: whether this item is one of its inserts. */
export function isInsert(batch: Batch, position: u32): boolean {
  return !batch.mixed || batch.ops[position] === OP_INSERT;
}

export const CENSUS_INSERTS: u32 = 0;
export const CENSUS_INVALID: u32 = 1;

/** Counts a mixed batch's inserts, and the codes that are no operation. */
export function countOps(index: ItemIndex, ops: Buffer<u8>, census: Buffer<u32>): void {
  const op = ops[index];
  tally(census, CENSUS_INSERTS, u32(op === OP_INSERT));
  tally(census, CENSUS_INVALID, u32(op > OP_ERASE));
}
