/** The work of the GPU rows, and its answers from a plain model. */
import { scramble, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';

export interface Columns {
  keys: Uint32Array;
  values: Uint32Array;
}

/** Distinct random keys, each with its position as its value. */
export function randomColumns(bits: number): Columns {
  return { keys: tabulate(countOf(bits), scramble), values: tabulate(countOf(bits), (i) => i) };
}

export function sortedColumns({ keys, values }: Columns): Columns {
  const packed = new BigUint64Array(keys.length);
  const words = new Uint32Array(packed.buffer);
  keys.forEach((key, i) => {
    words[2 * i] = values[i];
    words[2 * i + 1] = key;
  });
  packed.sort();
  return {
    keys: tabulate(keys.length, (i) => words[2 * i + 1]),
    values: tabulate(keys.length, (i) => words[2 * i]),
  };
}

/** By the lowest bits of the keys. `buckets` is a power of two. */
export function splitKeys(
  keys: Uint32Array,
  buckets: number,
): { keys: Uint32Array; offsets: Uint32Array } {
  const offsets = new Uint32Array(buckets + 1);
  for (const key of keys) offsets[(key % buckets) + 1]++;
  for (let bucket = 0; bucket < buckets; bucket++) offsets[bucket + 1] += offsets[bucket];
  const cursors = offsets.slice();
  const split = new Uint32Array(keys.length);
  for (const key of keys) split[cursors[key % buckets]++] = key;
  return { keys: split, offsets };
}
