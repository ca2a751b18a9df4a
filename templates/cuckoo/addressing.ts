/** Where a key may lie. This, and when a table is resized, is all that sets the presets apart. */
import { bitcast, f32, i32, mulHigh, u32, zero } from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO } from '../shared/bits.js';
import { hashKey, mixKey, type Key } from '../shared/keys.js';
import { fits, quotientBucket, quotientChoice, quotientCode, quotientKey } from './quotient.js';
import {
  BY_NODES,
  BY_SPLITS,
  IS_COMPACT,
  IS_TWO_LEVEL,
  NODE_BUCKETS,
  type Code,
  type CuckooTable,
} from './table.js';

export const SUBTABLES: u32 = 3;
const SUBTABLE_SLOTS: u32 = NODE_BUCKETS / SUBTABLES;

/**
 * Linear hashing on a hash's high bits. When a bucket splits, the prefix that ends in 0 keeps it, and
 * the one that ends in 1 gets a bucket in a new band. Each band holds the subtables in turn, so a
 * table grows only at its end: by one bucket, or by as many as double a subtable.
 */
export function bucketOfPrefix(prefix: u32, part: u32, parts: u32): u32 {
  // The lowest bit's position, from a float's exponent: a CPU's vectors have no other way to find it.
  const zeros = (bitcast<u32>(f32(i32((prefix & -prefix) >>> 1))) >>> 23) - 126;
  const inBand = ((parts + part) << (31 - zeros)) + ((prefix >>> zeros) >>> 1);
  return prefix === 0 ? part : inBand;
}

function splitBucket(table: CuckooTable, hash: u32, choice: u32): u32 {
  const part = table.parts === 1 ? 0 : choice;
  const prefix = hash & ~(0xffffffff >>> table.depth);
  // No branch, since which buckets have split is a matter of chance for each key.
  const isUnsplit = bucketOfPrefix(prefix, part, table.parts) >= table.bucketCount;
  return bucketOfPrefix(prefix & (prefix - u32(isUnsplit)), part, table.parts);
}

/** A full-width mix, so that no set of keys collides under every seed. */
export function cellInPartition(key: Key, choice: u32, seed: u32): u32 {
  const hash = mixKey(key, (seed * SUBTABLES + choice + 1) * GOLDEN_RATIO);
  return choice * SUBTABLE_SLOTS + mulHigh(hash, SUBTABLE_SLOTS);
}

/** The first node of the key's chain, or its partition. Other tables ignore it. */
export function homeNode(table: CuckooTable, key: Key): u32 {
  return mulHigh(hashKey(key, table.seed), table.bucketCount) / NODE_BUCKETS;
}

export function bucketOf(table: CuckooTable, key: Key, choice: u32, node: u32): u32 {
  if (IS_TWO_LEVEL) return node * NODE_BUCKETS + cellInPartition(key, choice, table.links[node]);
  if (IS_COMPACT) return quotientBucket(table, key, choice);
  const hash = hashKey(key, table.seed + choice * GOLDEN_RATIO);
  if (table.addressing === BY_SPLITS) return splitBucket(table, hash, choice);
  const bucket = mulHigh(hash, table.bucketCount);
  return table.addressing === BY_NODES ? node * NODE_BUCKETS + (bucket % NODE_BUCKETS) : bucket;
}

/** Blank for a key that no slot can hold. */
export function codeOf(table: CuckooTable, key: Key, choice: u32): Code {
  if (IS_COMPACT) return fits(table, key) ? quotientCode(table, key, choice) : zero<Code>();
  return key;
}

export function keyOf(table: CuckooTable, bucket: u32, code: Code): Key {
  if (IS_COMPACT) return quotientKey(table, bucket, code);
  return code;
}

/** A choice that leads the stored key to this bucket, or `hashCount` if none does. */
export function choiceOf(table: CuckooTable, bucket: u32, code: Code): u32 {
  if (IS_COMPACT) return quotientChoice(code);
  let choice: u32 = 0;
  const node = bucket / NODE_BUCKETS;
  while (choice < table.hashCount && bucketOf(table, code, choice, node) !== bucket) choice++;
  return choice;
}
