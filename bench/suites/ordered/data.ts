import { shuffled, tabulate } from '../../harness/random.js';
import { randomPairs, type Dataset } from '../hash/data.js';

export const RANGE_LENGTH = 8;

export interface Sorted {
  keys: Uint32Array;
  values: Uint32Array;
}

export function sortedPairs({ keys, values }: Dataset): Sorted {
  const halves = tabulate(2 * keys.length, (i) => Number((i % 2 ? keys : values)[i >> 1]));
  new BigUint64Array(halves.buffer).sort();
  return {
    keys: tabulate(keys.length, (i) => halves[2 * i + 1]),
    values: tabulate(keys.length, (i) => halves[2 * i]),
  };
}

export interface RangeData {
  pairs: Dataset;
  lo: Uint32Array;
  hi: Uint32Array;
  answers: Sorted & { offsets: Uint32Array };
}

/** Random ranges, whose entries are together as many as the pairs. */
export function randomRanges(bits: number): RangeData {
  const pairs = randomPairs(bits);
  const { keys, values } = sortedPairs(pairs);
  const starts = tabulate(keys.length / RANGE_LENGTH, (i) =>
    Math.min(shuffled(i, keys.length), keys.length - RANGE_LENGTH),
  );
  const places = tabulate(
    keys.length,
    (i) => starts[Math.floor(i / RANGE_LENGTH)] + (i % RANGE_LENGTH),
  );
  return {
    pairs,
    lo: starts.map((start) => keys[start]),
    hi: starts.map((start) => keys[start + RANGE_LENGTH - 1]),
    answers: {
      offsets: tabulate(starts.length + 1, (i) => i * RANGE_LENGTH),
      keys: places.map((place) => keys[place]),
      values: places.map((place) => values[place]),
    },
  };
}
