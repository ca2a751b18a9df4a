/**
 * The skim for many patterns, or for a long one. It samples a few bytes of the text at every `stride`
 * starts, and a hashed table says at which offsets some pattern has those bytes.
 */
import { atomicOr, loadBytes, type Buffer, type u32, type u8 } from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, lowBits } from '../shared/bits.js';
import { CASE_BIT, type Text } from './text.js';

export const LONGEST_GRAM: u32 = 8;
/** An entry of the table has a bit for each offset, up to this stride. Past it, they share bits. */
export const LONGEST_STRIDE: u32 = 8;

export interface Grams {
  length: u32;
  /** The shortest pattern has a whole gram at each offset below it. */
  stride: u32;
  table: Buffer<u8>;
  tableBits: u32;
}

/** It reads LONGEST_GRAM bytes. Setting the case bit of non-letters too only adds candidates. */
function slotOf(grams: Grams, text: Text, first: u32): u32 {
  const ignored = text.folds ? CASE_BIT * 0x01010101 : 0;
  const low = (loadBytes(text.bytes, first) | ignored) & lowBits(grams.length * 8);
  const highMask = grams.length > 4 ? lowBits(grams.length * 8 - 32) : 0;
  const high = (loadBytes(text.bytes, first + 4) | ignored) & highMask;
  return (low * GOLDEN_RATIO + high * 0x85ebca6b) >>> (32 - grams.tableBits);
}

export function markPattern(grams: Grams, patterns: Text, first: u32, table: Buffer<u32>): void {
  for (let offset: u32 = 0; offset < grams.stride; offset++) {
    const slot = slotOf(grams, patterns, first + offset);
    atomicOr(
      table,
      slot / 4,
      1 << ((slot % 4) * 8 + ((grams.stride - 1 - offset) % LONGEST_STRIDE)),
    );
  }
}

export function offsetsOfGram(grams: Grams, text: Text, first: u32): u32 {
  return grams.table[slotOf(grams, text, first)];
}

/** Of the 32 starts from `first`, for a stride of 1, 2, 4 or 8. Too near the text's end to sample, all are candidates. */
export function gramCandidates(grams: Grams, text: Text, first: u32): u32 {
  if (first + 31 + LONGEST_GRAM > text.length) return 0xffffffff;
  let candidates: u32 = 0;
  for (let start: u32 = 0; start < 32; start += grams.stride) {
    candidates |= offsetsOfGram(grams, text, first + start + grams.stride - 1) << start;
  }
  return candidates;
}
