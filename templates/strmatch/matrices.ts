/**
 * Cooperative and hybrid Rabin-Karp. Each bit is a 2×2 matrix of determinant 1, and a string's
 * fingerprint is their product. A scan gives the product before each lane's stretch of bytes, and
 * from two of those comes the fingerprint of a window of any length.
 */
import { WORKGROUP_SIZE, barrier, u32, type Buffer } from '@warpsmith/codegen/kernel';
import {
  ALPHABET_BITS,
  FINGERPRINT_AT,
  MATRICES_AT,
  POSITIONS,
  codeAt,
  type Pattern,
} from './pattern.js';
import { type Text } from './text.js';

/** The largest prime below 2^15, so that a sum of two products stays within 32 bits. */
const MATRIX_PRIME: u32 = 32749;

/** The rows are (a, b) and (c, d). */
export interface Matrix {
  a: u32;
  b: u32;
  c: u32;
  d: u32;
}

export const MATRIX_WORDS: u32 = 2;

export function identity(): Matrix {
  return { a: 1, b: 0, c: 0, d: 1 };
}

export function times(x: Matrix, y: Matrix): Matrix {
  return {
    a: (x.a * y.a + x.b * y.c) % MATRIX_PRIME,
    b: (x.a * y.b + x.b * y.d) % MATRIX_PRIME,
    c: (x.c * y.a + x.d * y.c) % MATRIX_PRIME,
    d: (x.c * y.b + x.d * y.d) % MATRIX_PRIME,
  };
}

/** Its entries may equal the prime until it is multiplied. */
function inverse(x: Matrix): Matrix {
  return { a: x.d, b: MATRIX_PRIME - x.b, c: MATRIX_PRIME - x.c, d: x.a };
}

export function loadMatrix(matrices: Buffer<u32>, index: u32): Matrix {
  const upper = matrices[index * MATRIX_WORDS];
  const lower = matrices[index * MATRIX_WORDS + 1];
  return { a: upper & 0xffff, b: upper >>> 16, c: lower & 0xffff, d: lower >>> 16 };
}

export function storeMatrix(matrices: Buffer<u32>, index: u32, x: Matrix): void {
  matrices[index * MATRIX_WORDS] = x.a | (x.b << 16);
  matrices[index * MATRIX_WORDS + 1] = x.c | (x.d << 16);
}

function matrixAt(text: Text, pattern: Pattern, index: u32): Matrix {
  const word = pattern.table[MATRICES_AT + codeAt(text, pattern, index)];
  return { a: word & 0xff, b: (word >>> 8) & 0xff, c: (word >>> 16) & 0xff, d: word >>> 24 };
}

function productOf(text: Text, pattern: Pattern, first: u32, count: u32): Matrix {
  let product = identity();
  for (let i = first; i < first + count; i++) product = times(product, matrixAt(text, pattern, i));
  return product;
}

/** Tabulates each code's matrix, whose entries are at most 34, and fingerprints the piece. */
export function prepareMatrices(pattern: Pattern): void {
  for (let code: u32 = 0; code < 1 << ALPHABET_BITS; code++) {
    let x = identity();
    for (let left = ALPHABET_BITS; left > 0; left--) {
      const bit = (code >>> (left - 1)) & 1;
      // The product with [[1, bit], [1 - bit, 1]], which is too small to need the modulus.
      x = {
        a: x.a + x.b * (1 - bit),
        b: x.a * bit + x.b,
        c: x.c + x.d * (1 - bit),
        d: x.c * bit + x.d,
      };
    }
    pattern.table[MATRICES_AT + code] = x.a | (x.b << 8) | (x.c << 16) | (x.d << 24);
  }
  const piece = productOf(pattern.text, pattern, pattern.pieceAt, pattern.pieceLength);
  storeMatrix(pattern.table, FINGERPRINT_AT, piece);
}

/** `count` stretches of POSITIONS bytes from `origin`, whose prefixes are stored from `storedAt`. */
export interface Stretches {
  origin: u32;
  count: u32;
  storedAt: u32;
}

/** Stores the product before each stretch, and returns that of all. `lanes` has a matrix a lane. */
export function scanStretches(
  text: Text,
  pattern: Pattern,
  lanes: Buffer<u32>,
  lane: u32,
  stretches: Stretches,
  prefixes: Buffer<u32>,
): Matrix {
  let carry = identity();
  for (let base: u32 = 0; base < stretches.count; base += WORKGROUP_SIZE) {
    const isWanted = base + lane < stretches.count;
    const first = stretches.origin + (base + lane) * POSITIONS;
    let product = productOf(text, pattern, first, isWanted ? POSITIONS : 0);
    storeMatrix(lanes, lane, product);
    barrier();
    for (let distance: u32 = 1; distance < WORKGROUP_SIZE; distance *= 2) {
      // Products do not commute: the earlier lane's goes on the left.
      if (lane >= distance) product = times(loadMatrix(lanes, lane - distance), product);
      barrier();
      storeMatrix(lanes, lane, product);
      barrier();
    }
    let prefix = carry;
    if (lane > 0) prefix = times(carry, loadMatrix(lanes, lane - 1));
    if (isWanted) storeMatrix(prefixes, stretches.storedAt + base + lane, prefix);
    carry = times(carry, loadMatrix(lanes, WORKGROUP_SIZE - 1));
    barrier();
  }
  return carry;
}

/** The product before byte `index`, from the `prefix` of its stretch. Stretches start at `origin`. */
export function productBefore(
  text: Text,
  pattern: Pattern,
  prefix: Matrix,
  origin: u32,
  index: u32,
): Matrix {
  const rest = (index - origin) % POSITIONS;
  return times(prefix, productOf(text, pattern, index - rest, rest));
}

/** `before` and `through` are the products up to the first window's start and its end. */
export function matrixCandidates(
  text: Text,
  pattern: Pattern,
  first: u32,
  before: Matrix,
  through: Matrix,
): u32 {
  const wanted = loadMatrix(pattern.table, FINGERPRINT_AT);
  const from = first + pattern.pieceAt;
  const to = from + pattern.pieceLength;
  let x = times(inverse(before), through);
  let candidates: u32 = 0;
  for (let position: u32 = 0; position < POSITIONS; position++) {
    const differs = (x.a ^ wanted.a) | (x.b ^ wanted.b) | (x.c ^ wanted.c) | (x.d ^ wanted.d);
    candidates |= u32(differs === 0) << position;
    const shortened = times(inverse(matrixAt(text, pattern, from + position)), x);
    x = times(shortened, matrixAt(text, pattern, to + position));
  }
  return candidates;
}

/** The hybrid form: the workgroup scans only its own tile, into `prefixes`. */
export function tileCandidates(
  text: Text,
  pattern: Pattern,
  lanes: Buffer<u32>,
  lane: u32,
  tile: u32,
  prefixes: Buffer<u32>,
): u32 {
  const across = pattern.pieceLength / POSITIONS;
  const own: Stretches = {
    origin: tile + pattern.pieceAt,
    count: WORKGROUP_SIZE + across,
    storedAt: 0,
  };
  scanStretches(text, pattern, lanes, lane, own, prefixes);
  const end = own.origin + lane * POSITIONS + pattern.pieceLength;
  const through = productBefore(
    text,
    pattern,
    loadMatrix(prefixes, lane + across),
    own.origin,
    end,
  );
  return matrixCandidates(
    text,
    pattern,
    tile + lane * POSITIONS,
    loadMatrix(prefixes, lane),
    through,
  );
}
