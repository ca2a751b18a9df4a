/** One pattern as its driver prepared it, and the constants that specialise its search. */
import { zero, type Buffer, type u32, type Words } from '@warpsmith/codegen/kernel';
import { CASE_BIT, byteAt, type Text } from './text.js';

/** How candidates are found. */
export declare const FILTER: 'probes' | 'window' | 'modulus' | 'deviceScan' | 'tileScan';
/** Whether the pattern is longer than the head that a lane verifies alone. */
export declare const IS_LONG: boolean;
export declare const ALPHABET_BITS: u32;
/** The starts that a lane takes from each tile: at most 32. */
export declare const POSITIONS: u32;

/** How many of the pattern's bytes the CPU's skim compares. */
export const PROBES: u32 = 8;

/** Places in `Pattern.table`. */
export const FINGERPRINT_AT: u32 = 0;
export const PROBES_AT: u32 = 4;
export const MATRICES_AT: u32 = PROBES_AT + PROBES;
export const TABLE_WORDS: u32 = MATRICES_AT + 256;

export interface Pattern {
  /** Already in lower case if the search folds, and continued with its period for three bytes. */
  text: Text;
  length: u32;
  period: u32;
  /** For each shift below the period: for how long the endlessly repeated pattern then agrees. */
  overlaps: Buffer<u32>;
  /** The part that the filter looks for. */
  pieceAt: u32;
  pieceLength: u32;
  /** Which of a byte's bits the filter keeps. If the search folds, never the case bit. */
  codeShift: u32;
  /** The filter compares every bit of the pattern, so a candidate is a match. */
  proven: boolean;
  table: Buffer<u32>;
}

/** Bytes that share a code only make more candidates. */
export function codeOf(pattern: Pattern, byte: u32): u32 {
  if (ALPHABET_BITS === 8) return byte & 0xff;
  return (byte >>> pattern.codeShift) & ((1 << ALPHABET_BITS) - 1);
}

export function codeAt(text: Text, pattern: Pattern, index: u32): u32 {
  return codeOf(pattern, byteAt(text, index));
}

/** A few rare bytes of the piece, the rarest first. */
export interface Probes {
  offsets: Words<typeof PROBES>;
  bytes: Words<typeof PROBES>;
  ignored: Words<typeof PROBES>;
}

export function probesOf(text: Text, pattern: Pattern): Probes {
  const probes = zero<Probes>();
  for (let i: u32 = 0; i < PROBES; i++) {
    const offset = pattern.table[PROBES_AT + i];
    const byte = pattern.text.bytes[offset];
    probes.offsets[i] = offset;
    probes.bytes[i] = byte;
    probes.ignored[i] = text.folds && byte >= 0x61 && byte <= 0x7a ? CASE_BIT : 0;
  }
  return probes;
}
