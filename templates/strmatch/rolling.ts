/** Divide-and-conquer Rabin-Karp: each lane rolls a fingerprint of the piece over its own starts. */
import { u32, u64 } from '@warpsmith/codegen/kernel';
import {
  ALPHABET_BITS,
  FINGERPRINT_AT,
  POSITIONS,
  codeAt,
  codeOf,
  type Pattern,
} from './pattern.js';
import { wordAt, type Text } from './text.js';

/** Without the modulus, the fingerprint is the piece's codes themselves, in 64 bits. */
export function prepareWindow(pattern: Pattern): void {
  let window: u64 = 0;
  for (let i: u32 = 0; i < pattern.pieceLength; i++) {
    window = (window << ALPHABET_BITS) | u64(codeAt(pattern.text, pattern, pattern.pieceAt + i));
  }
  pattern.table[FINGERPRINT_AT] = u32(window);
  pattern.table[FINGERPRINT_AT + 1] = u32(window >>> 32);
}

export function windowCandidates(text: Text, pattern: Pattern, first: u32): u32 {
  const wanted =
    u64(pattern.table[FINGERPRINT_AT]) | (u64(pattern.table[FINGERPRINT_AT + 1]) << 32);
  const kept = ~u64(0) >>> (64 - pattern.pieceLength * ALPHABET_BITS);
  const firstEnd = first + pattern.pieceAt + pattern.pieceLength - 1;
  let window: u64 = 0;
  let candidates: u32 = 0;
  for (let at = (first + pattern.pieceAt) & 0xfffffffc; at < firstEnd + POSITIONS; at += 4) {
    const word = wordAt(text, at);
    for (let byte: u32 = 0; byte < 4; byte++) {
      window = (window << ALPHABET_BITS) | u64(codeOf(pattern, word >>> (byte * 8)));
      // Until the window is full this wraps, and so is no position.
      const position = at + byte - firstEnd;
      candidates |= u32((window & kept) === wanted && position < POSITIONS) << (position & 31);
    }
  }
  return candidates;
}

/** The largest prime below 2^23, so that a step's sum stays within 32 bits. */
const PRIME: u32 = 8388593;

function residueOf(text: Text, pattern: Pattern, first: u32): u32 {
  let residue: u32 = 0;
  for (let i = first; i < first + pattern.pieceLength; i++) {
    residue = ((residue << ALPHABET_BITS) + codeAt(text, pattern, i)) % PRIME;
  }
  return residue;
}

/** Beside the piece's residue goes the factor that takes a code out of a fingerprint. */
export function prepareModulus(pattern: Pattern): void {
  let power: u32 = 1;
  for (let i: u32 = 0; i < pattern.pieceLength; i++) power = (power << ALPHABET_BITS) % PRIME;
  pattern.table[FINGERPRINT_AT] = residueOf(pattern.text, pattern, pattern.pieceAt);
  pattern.table[FINGERPRINT_AT + 1] = PRIME - power;
}

export function modulusCandidates(text: Text, pattern: Pattern, first: u32): u32 {
  const wanted = pattern.table[FINGERPRINT_AT];
  const drop = pattern.table[FINGERPRINT_AT + 1];
  const from = first + pattern.pieceAt;
  let residue = residueOf(text, pattern, from);
  let candidates: u32 = 0;
  for (let position: u32 = 0; position < POSITIONS; position++) {
    candidates |= u32(residue === wanted) << position;
    const leaving = codeAt(text, pattern, from + position) * drop;
    const entering = codeAt(text, pattern, from + position + pattern.pieceLength);
    residue = ((residue << ALPHABET_BITS) + leaving + entering) % PRIME;
  }
  return candidates;
}
