/** The sizes of a table. */
import type { Layout } from '@warpsmith/maps/driver/slab';

const COUNTER_BYTES = 32;

export function bitmapBytes(poolSlabs: number): number {
  return Math.ceil(poolSlabs / 32) * 4;
}

/** An upper bound on the memory of a table of this many slabs, however many are in the pool. */
export function bytesFor(layout: Layout, slabs: number): number {
  return slabs * layout.slabWords * 4 + Math.ceil(slabs / 8) + 4 + COUNTER_BYTES;
}

/** The most slabs for which `bytesFor` is within `bytes`. */
export function slabsWithin(layout: Layout, bytes: number): number {
  return Math.floor(((bytes - 4 - COUNTER_BYTES) * 8) / (layout.slabWords * 32 + 1));
}

/** The pool is never empty. */
export function smallestBytes(layout: Layout, buckets: number): number {
  return bytesFor(layout, buckets + 1);
}
