/** What each candidate is timed on, and the answers that it must give. */
import {
  createHostArray,
  elementBytes,
  type ElementType,
  type HostArray,
} from '@warpsmith/runtime/structure';
import type { KeyType, Keys } from './keys.js';

export interface Workload {
  readonly keys: Keys;
  /** Undefined for a set. */
  readonly values?: HostArray;
  readonly distinct: number;
  /** Each key in another order, and beside it one that differs in a high bit and is seldom present. */
  readonly queries: Keys;
  readonly found: Uint8Array;
  readonly answers?: HostArray;
}

export interface Types {
  readonly key: KeyType;
  readonly keyLength: number;
  readonly value: ElementType | 'none';
  readonly valueLength: number;
}

const wordsOf = (array: HostArray): Uint32Array =>
  new Uint32Array(array.buffer, array.byteOffset, array.byteLength / 4);

/** The answers come from a `Map`. */
export function workloadOf(keys: Keys, { key, keyLength, value, valueLength }: Types): Workload {
  const count = keys.length / keyLength;
  const width = (keyLength * elementBytes(key)) / 4;
  const rowOf = (words: Uint32Array, i: number): Uint32Array =>
    words.subarray(i * width, (i + 1) * width);
  const nameOf = (words: Uint32Array, i: number): number | string =>
    width === 1 ? words[i] : rowOf(words, i).join();
  const stored = wordsOf(keys);
  const lasts = new Map<number | string, number>();
  for (let i = 0; i < count; i++) lasts.set(nameOf(stored, i), i);

  const queries = createHostArray(key, 2 * keys.length);
  const asked = wordsOf(queries);
  const positions = new Int32Array(2 * count);
  for (let i = 0; i < 2 * count; i++) {
    // A prime stride that is above any count visits every key once.
    asked.set(rowOf(stored, ((i >> 1) * 100_000_007) % count), i * width);
    asked[i * width] ^= (i & 1) << 30;
    positions[i] = lasts.get(nameOf(asked, i)) ?? -1;
  }
  const common = {
    keys,
    distinct: lasts.size,
    queries,
    found: Uint8Array.from(positions, (at) => Number(at >= 0)),
  };
  if (value === 'none') return common;

  const values = createHostArray(value, count * valueLength);
  const answers = createHostArray(value, 2 * count * valueLength);
  const [given, expected] = [wordsOf(values), wordsOf(answers)];
  const valueWords = given.length / count;
  // These bits are also those of distinct, ordinary floats.
  for (let i = 0; i < given.length; i++) given[i] = 0x10000000 + i;
  positions.forEach(
    (at, i) =>
      at >= 0 &&
      expected.set(given.subarray(at * valueWords, (at + 1) * valueWords), i * valueWords),
  );
  return { ...common, values, answers };
}
