/**
 * A mixed batch without latches. It is sorted by key and then by operation, and that is its serial
 * order: each key's finds, then its inserts, then its erases. The last of them says what to write.
 */
import { tally, u32, zero, type Buffer, type ItemIndex, type u8 } from '@warpsmith/codegen/kernel';
import { OP_ERASE, OP_FIND, OP_INSERT } from '../shared/batch.js';
import { sameKey, type Key } from '../shared/keys.js';
import { type Value } from '../shared/values.js';
import { type Mixed } from './concurrent.js';

/** Sorts after every operation. */
const SETTLED: u32 = 3;

/** The unsettled requests in their serial order. */
export interface Ordered {
  keys: Buffer<Key>;
  positions: Buffer<u32>;
  length: u32;
  hasValues: boolean;
}

export function classifyOps(index: ItemIndex, mixed: Mixed, classes: Buffer<u32>): void {
  const kind = mixed.settled[index] === 0 ? mixed.ops[index] : SETTLED;
  classes[index] = kind;
}

export function gatherKeys(index: ItemIndex, mixed: Mixed, ordered: Ordered): void {
  ordered.keys[index] = mixed.keys[ordered.positions[index]];
}

/** `stored` and `present` are what the tree held of each ordered key. */
export function reportOps(
  index: ItemIndex,
  mixed: Mixed,
  ordered: Ordered,
  stored: Buffer<Value>,
  present: Buffer<u8>,
): void {
  const position = ordered.positions[index];
  let found = present[index];
  if (index > 0 && sameKey(ordered.keys[index - 1], ordered.keys[index])) {
    const earlier = mixed.ops[ordered.positions[index - 1]];
    if (earlier !== OP_FIND) found = u32(earlier === OP_INSERT);
  }
  mixed.found[position] = found;
  if (!ordered.hasValues) return;
  const result = mixed.ops[position] === OP_FIND ? stored[index] : zero<Value>();
  mixed.results[position] = result;
}

/** `totals` counts the inserts, then the erases. */
export function decideOps(
  index: ItemIndex,
  mixed: Mixed,
  ordered: Ordered,
  values: Buffer<Value>,
  inserts: Buffer<u8>,
  erases: Buffer<u8>,
  totals: Buffer<u32>,
): void {
  if (index + 1 < ordered.length && sameKey(ordered.keys[index], ordered.keys[index + 1])) return;
  const position = ordered.positions[index];
  const op = mixed.ops[position];
  inserts[index] = u32(op === OP_INSERT);
  erases[index] = u32(op === OP_ERASE);
  tally(totals, 0, u32(op === OP_INSERT));
  tally(totals, 1, u32(op === OP_ERASE));
  if (ordered.hasValues) values[index] = mixed.values[position];
}
