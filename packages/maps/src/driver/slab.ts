/** The size of a slab, and the kernels' constants for it. */

export const HEADER_WORDS = 2;
/** For entries of which two do not fit a cache line. */
const WIDE_SLOTS = 4;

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
  const usual = fitting < 2 ? WIDE_SLOTS : fitting;
  const slots = bucketSize === 0 ? usual : bucketSize;
  const words = HEADER_WORDS + slots * (keyWords + valueWords);
  // Whole 32-byte sectors, except for the smallest slab, which is one vector.
  const slabWords = words <= 4 ? 4 : Math.ceil(words / 8) * 8;
  const addressableSlabs = Math.floor(0xffffffff / slabWords);
  return { keyWords, valueWords, slots, slabWords, addressableSlabs };
}

export function slabConstants(
  layout: Layout,
  value: number | string,
  hash: string,
): Record<string, number | string> {
  return {
    KEY_WORDS: layout.keyWords,
    VALUE: value,
    SLOTS: layout.slots,
    SLAB_WORDS: layout.slabWords,
    HASH: hash,
  };
}
