/** Chooses the parts of a pattern that a text is least likely to hold by chance. */
import { zeros } from './bytes.js';

/** Roughly how many of a thousand bytes of English are each of the letters a to z. */
const LETTERS = [
  62, 11, 19, 32, 93, 16, 16, 49, 51, 1, 8, 31, 20, 51, 61, 12, 1, 44, 47, 68, 24, 8, 19, 1, 20, 1,
];
/** The guess from English weighs as much as this many of the pattern's own bytes. */
const GUESS_WEIGHT = 64;
const NEAR_BYTES = 3;

function perThousand(byte: number): number {
  if (byte >= 97 && byte <= 122) return LETTERS[byte - 97];
  // Spaces in text, zeros in binary data, and the bytes that start most of UTF-8's characters.
  if (byte === 32 || byte === 0 || (byte >= 194 && byte <= 239)) return 150;
  if (byte === 10 || byte === 13 || byte === 44 || byte === 46 || byte >= 128) return 20;
  return 3;
}

/** For each byte value, a number in proportion to its likely share of the text. */
export function commonnessIn(bytes: number[]): number[] {
  const commonness: number[] = [];
  for (let value = 0; value < 256; value += 1) commonness.push(perThousand(value) * GUESS_WEIGHT);
  for (const byte of bytes) commonness[byte] += 1000;
  return commonness;
}

/** Where the `length` neighbouring bytes start that are together least common. */
export function rarestPiece(bytes: number[], commonness: number[], length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i += 1) sum += commonness[bytes[i]];
  let least = sum;
  let best = 0;
  for (let at = length; at < bytes.length; at += 1) {
    sum += commonness[bytes[at]] - commonness[bytes[at - length]];
    if (sum < least) {
      least = sum;
      best = at - length + 1;
    }
  }
  return best;
}

/** The offsets of `count` rare bytes in a piece. They repeat only if the piece has too few. */
export function rarestBytes(
  bytes: number[],
  commonness: number[],
  first: number,
  length: number,
  count: number,
): number[] {
  const costs: number[] = [];
  for (let i = 0; i < length; i += 1) costs.push(commonness[bytes[first + i]]);
  const offsets: number[] = [];
  while (offsets.length < count) {
    let best = 0;
    for (let j = 1; j < length; j += 1) if (costs[j] < costs[best]) best = j;
    offsets.push(first + best);
    // Neighbours tend to occur together, so they rule out less.
    for (
      let near = Math.max(0, best - NEAR_BYTES);
      near < Math.min(length, best + NEAR_BYTES + 1);
      near += 1
    ) {
      costs[near] += commonness[bytes[first + near]];
    }
    costs[best] += 2 ** 40;
  }
  return offsets;
}

export function distinctBytes(bytes: number[]): number[] {
  const seen = zeros(256);
  const distinct: number[] = [];
  for (const byte of bytes) {
    if (seen[byte] === 0) distinct.push(byte);
    seen[byte] = 1;
  }
  return distinct;
}

/** The shift at which `bits` bits of a byte best tell the distinct bytes apart. */
export function bestCodeShift(distinct: number[], bits: number, folds: boolean): number {
  // The case bit is the sixth.
  const usable = folds ? 5 : 8;
  let best = 0;
  let most = 0;
  for (let shift = 0; shift + bits <= usable; shift += 1) {
    const codes: number[] = [];
    for (const byte of distinct) {
      codes.push(
        Math.floor(byte / 2 ** shift) - Math.floor(byte / 2 ** (shift + bits)) * 2 ** bits,
      );
    }
    const told = distinctBytes(codes).length;
    if (told > most) {
      most = told;
      best = shift;
    }
  }
  return best;
}
