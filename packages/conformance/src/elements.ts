export const keyTypes = ['u32', 'i32', 'u64', 'i64'] as const;
export const valueTypes = [...keyTypes, 'f32', 'none'] as const;

export type KeyType = (typeof keyTypes)[number];
export type ValueType = (typeof valueTypes)[number];
export type Scalar = number | bigint;
export type Column =
  Uint8Array | Uint32Array | Int32Array | BigUint64Array | BigInt64Array | Float32Array;

export interface Types {
  readonly key: KeyType;
  readonly value: ValueType;
}

const arrays = {
  u8: Uint8Array,
  u32: Uint32Array,
  i32: Int32Array,
  u64: BigUint64Array,
  i64: BigInt64Array,
  f32: Float32Array,
};

export const isWide = (type: ValueType | 'u8'): boolean => type === 'u64' || type === 'i64';

/** A typed array of these items. Integers wrap, so that one bit pattern serves either sign. */
export function column(type: keyof typeof arrays, items: readonly Scalar[]): Column {
  const result = new arrays[type](items.length);
  const wide = isWide(type);
  for (let i = 0; i < items.length; i++) result[i] = wide ? BigInt(items[i]) : Number(items[i]);
  return result;
}

/** The same, or undefined for a set. */
export function valueColumn(type: ValueType, items: readonly Scalar[]): Column | undefined {
  return type === 'none' ? undefined : column(type, items);
}

export function tabulate<T>(length: number, item: (i: number) => T): T[] {
  const items = new Array<T>(length);
  for (let i = 0; i < length; i++) items[i] = item(i);
  return items;
}

export const sequence = (length: number, first = 0): Column =>
  column(
    'u32',
    tabulate(length, (i) => first + i),
  );

/** A bijection on 32-bit words that looks random. No table uses it as a hash. */
export function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 15), 0x2c1b3c6d);
  x = Math.imul(x ^ (x >>> 12), 0x297a2d39);
  return (x ^ (x >>> 15)) >>> 0;
}

/** A repeatable stream of 32-bit words. */
export function randomWords(seed: number): () => number {
  let state = scramble(seed);
  return () => scramble((state = (state + 0x9e3779b9) | 0));
}

const join = (high: number, low: number): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);

const edgeWords = [0, 0xffffffff, 1, 0x7fffffff, 0x80000000, 0xfffffffe];
const wideEdges = edgeWords.flatMap((high) => edgeWords.map((low) => join(high, low)));
const exactFloats = [0, -0, NaN, Infinity, -Infinity];
const floatEdges = [...exactFloats, 2 ** -149, -(2 ** -149), 2 ** -126, 3.4e38, -3.4e38, 0.1];

/** Zero, all-ones and the sign edges; for 64 bits, in each word with each other. */
export function edges(type: ValueType): readonly Scalar[] {
  if (type === 'f32') return floatEdges;
  return isWide(type) ? wideEdges : edgeWords;
}

/** One of an endless list of keys: the edges, then sequential, strided and random ones in turn. */
export function keyAt(type: KeyType, index: number): Scalar {
  const first = edges(type);
  if (index < first.length) return first[index];
  const step = index >>> 2;
  switch (index & 3) {
    case 0:
      return step;
    case 1:
      return isWide(type) ? join(step, 0) : step << 12;
    case 2:
      return isWide(type) ? join(~step, 0xffffffff) : ~step;
    default:
      return isWide(type) ? join(scramble(index), scramble(~index)) : scramble(index);
  }
}

/** Floats are small multiples of 1/4 or special, so their sum is the same in any order. */
export function randomValue(type: ValueType, next: () => number): Scalar {
  if (type === 'f32') {
    return next() % 64 === 0 ? exactFloats[next() % exactFloats.length] : ((next() % 129) - 64) / 4;
  }
  if (next() % 4 === 0) return edges(type)[next() % edges(type).length];
  return isWide(type) ? join(next(), next()) : next();
}
