/** The size of a slab, and the kernels' constants for it. */
import type { ModuleRequest } from '@warpsmith/runtime/structure';
import { withLanes } from './modules.js';

export const HEADER_WORDS = 2;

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

export function slabModule(
  source: string,
  layout: Layout,
  value: string,
  hash: string,
  target: string,
  lanes: number,
): ModuleRequest {
  const constants: Record<string, number | string> = {
    KEY_WORDS: layout.keyWords,
    VALUE: value,
    SLOTS: layout.slots,
    SLAB_WORDS: layout.slabWords,
    HASH: hash,
  };
  return withLanes(source, constants, target, lanes);
}
