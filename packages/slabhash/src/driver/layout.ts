/** The sizes of a slab and of a table. */

const HEADER_WORDS = 2;
const COUNTER_BYTES = 32;

export interface Layout {
  readonly keyWords: number;
  readonly valueWords: number;
  readonly slots: number;
  readonly slabWords: number;
  /** Kernels address words with 32 bits. */
  readonly addressableSlabs: number;
}

/** With `bucketSize` 0, a slab fills a cache line. */
export function layoutFor(
  target: string,
  keyWords: number,
  valueWords: number,
  bucketSize: number,
): Layout {
  const lineWords = target === 'cpu' ? 16 : 32;
  const fitting = Math.floor((lineWords - HEADER_WORDS) / (keyWords + valueWords));
  const slots = bucketSize === 0 ? fitting : bucketSize;
  const words = HEADER_WORDS + slots * (keyWords + valueWords);
  // Whole 32-byte sectors, except for the smallest slab, which is one vector.
  const slabWords = words <= 4 ? 4 : Math.ceil(words / 8) * 8;
  const addressableSlabs = Math.floor(0xffffffff / slabWords);
  return { keyWords, valueWords, slots, slabWords, addressableSlabs };
}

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
