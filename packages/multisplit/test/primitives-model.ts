import { ARRAYS, compare, keysOf, permuted, random, stableOrder } from './model.js';

export const OPS = ['sum', 'min', 'max'];

export const LIMITS = {
  u32: [0, 2 ** 32 - 1],
  i32: [-(2 ** 31), 2 ** 31 - 1],
  f32: [-Infinity, Infinity],
  u64: [0n, 2n ** 64n - 1n],
  i64: [-(2n ** 63n), 2n ** 63n - 1n],
};

export const typeOf = (array) => Object.keys(ARRAYS).find((type) => array instanceof ARRAYS[type]);

/** Floats are small multiples of 1/4, so that their sum is the same in any order. */
export function valuesOf(type, length, seed = 2) {
  const next = random(seed);
  if (type === 'f32') return Float32Array.from({ length }, () => ((next() % 129) - 64) / 4);
  const words = { length: (length * ARRAYS[type].BYTES_PER_ELEMENT) / 4 };
  return new ARRAYS[type](Uint32Array.from(words, next).buffer);
}

/** Keys in runs of about `run`. */
export function runsOf(type, length, run) {
  const next = random(run);
  let at = 0;
  const order = Array.from({ length }, () => (next() % run === 0 ? at++ : at));
  return permuted(keysOf(type, length + 1), order);
}

/** The fold of each prefix, from the empty one to the whole. Storing an integer wraps it. */
export function prefixes(values, op) {
  const type = typeOf(values);
  const folds = new ARRAYS[type](values.length + 1);
  if (op !== 'sum') folds[0] = LIMITS[type][op === 'min' ? 1 : 0];
  values.forEach((value, i) => {
    if (op === 'sum') folds[i + 1] = folds[i] + value;
    else if (type === 'f32') folds[i + 1] = Math[op](folds[i], value);
    else folds[i + 1] = value < folds[i] === (op === 'min') ? value : folds[i];
  });
  return folds;
}

export const headsOf = (keys) =>
  [...keys.keys()].filter((i) => i === 0 || ![keys[i - 1]].includes(keys[i]));

export function reducedRuns(keys, values, op) {
  const heads = headsOf(keys);
  const fold = (head, run) => prefixes(values.subarray(head, heads[run + 1]), op).at(-1);
  return { keys: permuted(keys, heads), values: values.constructor.from(heads, fold) };
}

/** Every finite f32 is a whole number of 2^-149. */
const exactly = (type, number) => BigInt(type === 'f32' ? Math.fround(number) * 2 ** 149 : number);

export function evenCounts(keys, bins, range) {
  const type = typeOf(keys);
  const [low, high] = range.map((end) => exactly(type, end));
  const counts = new Uint32Array(bins);
  for (const key of keys) {
    if (!Number.isFinite(Number(key))) continue;
    const place = exactly(type, key);
    if (place >= low && place < high) counts[((place - low) * BigInt(bins)) / (high - low)]++;
  }
  return counts;
}

/** Keys on both sides of some edges of even bins, the first and the last included. */
export function keysAtEdges(type, bins, range) {
  const next = random(bins);
  const edges = [0, bins, ...Array.from({ length: 100 }, () => next() % bins)];
  if (type === 'f32') {
    const near = Float32Array.from(
      edges,
      (edge) => range[0] + ((range[1] - range[0]) * edge) / bins,
    );
    const words = [...new Uint32Array(near.buffer)].flatMap((word) => [word - 1, word, word + 1]);
    return new Float32Array(Uint32Array.from(words).buffer);
  }
  const [low, high] = range.map(BigInt);
  const keys = edges.flatMap((edge) =>
    [-1n, 0n, 1n].map((step) => low + ((high - low) * BigInt(edge)) / BigInt(bins) + step),
  );
  return ARRAYS[type].from(keys, type.endsWith('64') ? BigInt : Number);
}

export function splitterCounts(keys, splitters) {
  const counts = new Uint32Array(splitters.length + 1);
  for (const key of keys)
    counts[splitters.filter((at) => at === key || compare(at, key) <= 0).length]++;
  return counts;
}

export const sorted = (keys, sign) => permuted(keys, stableOrder(keys, sign));

export function joined(a, b) {
  const both = new a.constructor(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
}

export const segmentOrder = (keys, offsets, sign) =>
  offsets
    .slice(1)
    .flatMap((end, s) =>
      [...stableOrder(keys.subarray(offsets[s], end), sign)].map((i) => offsets[s] + i),
    );
