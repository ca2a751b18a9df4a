import { scramble, shuffled, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';

export type KeyType = 'u32' | 'u64';
export type Keys = Uint32Array | BigUint64Array;

export interface Answers {
  values: Uint32Array;
  found: Uint8Array;
}

/** Keys to look up, and the answers, which follow from how the data was made. */
export interface Probe extends Answers {
  keys: Keys;
}

export interface Pairs {
  keys: Keys;
  values: Uint32Array;
  merge: 'last' | 'sum';
  /** The number of different keys. */
  distinct: number;
}

/** A batch to insert, and a probe of the table that it makes. */
export interface Dataset extends Pairs {
  probe: Probe;
}

export interface MixedBatch {
  ops: Uint8Array;
  keys: Keys;
  values: Uint32Array;
  answers: Answers;
  /** Every key of the batch, once it has been applied. */
  after: Probe;
}

export const PATTERNS = ['sequential', 'strided', 'all-equal'] as const;
export const PAIRS_PER_SUMMED_KEY = 16;
export const PAIRS_PER_MULTIMAP_KEY = 4;

const valueAt = (id: number): number => scramble(~id);
const allFound = (length: number): Uint8Array => new Uint8Array(length).fill(1);

/** Different ids give different keys. */
function randomKeys(type: KeyType, ids: Uint32Array): Keys {
  if (type === 'u32') return ids.map(scramble);
  const halves = new Uint32Array(2 * ids.length);
  for (let i = 0; i < ids.length; i++) {
    halves[2 * i] = scramble(ids[i]);
    halves[2 * i + 1] = scramble(halves[2 * i]);
  }
  return new BigUint64Array(halves.buffer);
}

/** 2^bits different keys, probed in another order than they are inserted in. */
function distinctPairs(bits: number, keysOf: (ids: Uint32Array) => Keys): Dataset {
  const n = countOf(bits);
  const ids = tabulate(n, (i) => i);
  const order = tabulate(n, (i) => shuffled(i, n));
  const probe = { keys: keysOf(order), values: order.map(valueAt), found: allFound(n) };
  return { keys: keysOf(ids), values: ids.map(valueAt), merge: 'last', distinct: n, probe };
}

let latest: { bits: number; type: KeyType; dataset: Dataset } | undefined;

/** Most rows want the same pairs, which take longer to make than to time. Nobody may change them. */
export function randomPairs(bits: number, type: KeyType = 'u32'): Dataset {
  if (latest?.bits !== bits || latest.type !== type) {
    latest = undefined;
    latest = { bits, type, dataset: distinctPairs(bits, (ids) => randomKeys(type, ids)) };
  }
  return latest.dataset;
}

/** The random pairs, with a probe of keys that are not among them. */
export function randomPairsMissed(bits: number): Dataset {
  const n = countOf(bits);
  const keys = tabulate(n, (i) => scramble(n + i));
  const probe = { keys, values: new Uint32Array(n), found: new Uint8Array(n) };
  return { ...randomPairs(bits), probe };
}

export function patternedPairs(bits: number, pattern: (typeof PATTERNS)[number]): Dataset {
  if (pattern === 'sequential') return distinctPairs(bits, (ids) => ids);
  // The widest stride that keeps the keys distinct: all the low bits are zero.
  if (pattern === 'strided')
    return distinctPairs(bits, (ids) => ids.map((i) => i << (32 - Math.ceil(bits))));
  const n = countOf(bits);
  const keys = new Uint32Array(n).fill(scramble(0));
  const probe = { keys, values: new Uint32Array(n).fill(valueAt(n - 1)), found: allFound(n) };
  return { keys, values: tabulate(n, valueAt), merge: 'last', distinct: 1, probe };
}

export function summedPairs(bits: number): Dataset {
  const n = countOf(bits);
  const distinct = n / PAIRS_PER_SUMMED_KEY;
  const ids = tabulate(n, (i) => shuffled(i, n) % distinct);
  const values = tabulate(ids.length, valueAt);
  const sums = new Uint32Array(distinct);
  ids.forEach((id, i) => (sums[id] += values[i]));
  const probe = { keys: tabulate(distinct, scramble), values: sums, found: allFound(distinct) };
  return { keys: ids.map(scramble), values, merge: 'sum', distinct, probe };
}

/**
 * For a table of `randomPairs(bits)`: half finds, a quarter inserts of new keys and a quarter
 * erases. No key occurs twice, so every order of execution gives the same answers.
 */
export function mixedBatch(
  bits: number,
  codes: Record<'find' | 'insert' | 'erase', number>,
): MixedBatch {
  const n = countOf(bits);
  const mix = [codes.find, codes.find, codes.insert, codes.erase];
  const order = tabulate(n, (i) => shuffled(i, n));
  const ops = new Uint8Array(order.map((id) => mix[id % mix.length]));
  const ids = order.map((id, i) => (ops[i] === codes.insert ? n + id : id));
  const keys = ids.map(scramble);
  const values = ids.map(valueAt);
  return {
    ops,
    keys,
    values,
    answers: {
      values: values.map((value, i) => (ops[i] === codes.find ? value : 0)),
      found: ops.map((op) => Number(op !== codes.insert)),
    },
    after: {
      keys,
      values: values.map((value, i) => (ops[i] === codes.erase ? 0 : value)),
      found: ops.map((op) => Number(op !== codes.erase)),
    },
  };
}

export interface MultimapData {
  keys: Uint32Array;
  values: Uint32Array;
  /** Each key once, with its values in the order of insertion. */
  groups: { keys: Uint32Array; offsets: Uint32Array; values: Uint32Array };
}

/** The last key may have fewer values than `each`. */
export function multimapPairs(bits: number, each = PAIRS_PER_MULTIMAP_KEY): MultimapData {
  const n = countOf(bits);
  const distinct = Math.ceil(n / each);
  const ids = tabulate(n, (i) => Math.floor(shuffled(i, n) / each));
  const values = tabulate(ids.length, valueAt);
  const offsets = tabulate(distinct + 1, (id) => Math.min(id * each, ids.length));
  const next = offsets.slice();
  const grouped = new Uint32Array(ids.length);
  ids.forEach((id, i) => (grouped[next[id]++] = values[i]));
  const groups = { keys: tabulate(distinct, scramble), offsets, values: grouped };
  return { keys: ids.map(scramble), values, groups };
}
