import { expect } from 'vitest';

export const ARRAYS = {
  u32: Uint32Array,
  i32: Int32Array,
  f32: Float32Array,
  u64: BigUint64Array,
  i64: BigInt64Array,
};
export const TYPES = Object.keys(ARRAYS);

/** SplitMix32. */
export function random(seed) {
  return () => {
    let word = (seed = (seed + 0x9e3779b9) | 0);
    word = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
    word = Math.imul(word ^ (word >>> 15), 0x735a2d97);
    return (word ^ (word >>> 15)) >>> 0;
  };
}

const EDGE_WORDS = [0, 1, 0x7fffffff, 0x80000000, 0xffffffff, 0x7f800000, 0xff800000, 0x7fc00000];

/** Any bit patterns, with many at the edges of each type and many repeated. */
export function keysOf(type, length, seed = 1) {
  const next = random(seed);
  const words = Uint32Array.from({ length: (length * ARRAYS[type].BYTES_PER_ELEMENT) / 4 }, () =>
    next() % 3 === 0 ? EDGE_WORDS[next() % EDGE_WORDS.length] : next(),
  );
  return new ARRAYS[type](words.buffer);
}

export function patterns(length) {
  const next = random(length);
  const fill = (item) => Uint32Array.from({ length }, (_, i) => item(i));
  return {
    'all-equal': fill(() => 0xfeedface),
    sorted: fill((i) => Math.floor((i / length) * 2 ** 32)),
    reversed: fill((i) => length - i),
    skewed: fill(() => next() >>> (next() % 32)),
  };
}

export const indices = (length) => Uint32Array.from({ length }, (_, i) => i);

/** The order of a typed array's own sort: -0 before 0, and NaN last. */
export function compare(a, b) {
  if (a !== a || b !== b) return Number(a !== a) - Number(b !== b);
  if (a === b) return Number(Object.is(b, -0)) - Number(Object.is(a, -0));
  return a < b ? -1 : 1;
}

export const stableOrder = (ranks, sign = 1) =>
  Uint32Array.from([...ranks.keys()].sort((i, j) => sign * compare(ranks[i], ranks[j])));

/** Moves bits, so that a NaN's payload is kept. */
export function permuted(array, order) {
  const Bits = array.BYTES_PER_ELEMENT === 8 ? BigUint64Array : Uint32Array;
  const bits = new Bits(array.buffer, array.byteOffset, array.length);
  return new array.constructor(Bits.from(order, (i) => bits[i]).buffer);
}

export function offsetsOf(ids, buckets) {
  const offsets = new Uint32Array(buckets + 1);
  for (const id of ids) offsets[id + 1]++;
  for (let bucket = 0; bucket < buckets; bucket++) offsets[bucket + 1] += offsets[bucket];
  return offsets;
}

export function expectBits(actual, expected, what) {
  expect(actual?.constructor, what).toBe(expected.constructor);
  expect(actual.length, what).toBe(expected.length);
  const [got, wanted] = [actual, expected].map(
    (a) => new Uint32Array(a.buffer, a.byteOffset, a.byteLength / 4),
  );
  const word = got.findIndex((bits, i) => bits !== wanted[i]);
  const at = Math.floor((word * 4) / actual.BYTES_PER_ELEMENT);
  if (word >= 0) expect.fail(`${what}: item ${at} is ${actual[at]}, not ${expected[at]}`);
}
