/** A user's kernels that call our structures. Python's tests use them too. */
import type { BTree } from '@warpsmith/btree/kernel';
import {
  abs,
  ceil,
  floor,
  sqrt,
  u32,
  u64,
  type Buffer,
  type ItemIndex,
  type f32,
  type i32,
  type u8,
} from '@warpsmith/codegen/kernel';
import type { SlabHash } from '@warpsmith/slabhash/kernel';

type Counts = SlabHash<{ value: 'u32' }>;

function put(table: Counts, key: u32, value: u32): boolean {
  return table.insert(key, value);
}

export function store(
  i: ItemIndex,
  keys: Buffer<u32>,
  copies: u32,
  table: Counts,
  taken: Buffer<u8>,
): void {
  for (let copy: u32 = 0; copy < copies; copy++) {
    const isTaken = put(table, keys[i] + copy, i + 1);
    taken[i] = u32(isTaken);
  }
}

/** Finds each key while its neighbours insert theirs, with the key's complement as the value. */
export function storeAndFind(
  i: ItemIndex,
  keys: Buffer<u32>,
  table: SlabHash<{ value: 'u64' }>,
  seen: Buffer<u64>,
): void {
  table.insert(keys[i], (u64(~keys[i]) << 32) | u64(~keys[i]));
  seen[i] = table.find(keys[i ^ 1]).value;
}

export function join(
  i: ItemIndex,
  keys: Buffer<i32>,
  tree: BTree<{ key: 'i32'; value: 'i64' }>,
  voxels: SlabHash<{ key: 'i32'; keyLength: 3 }>,
  matched: SlabHash<{ key: 'i64'; value: 'none' }>,
): void {
  const key = u32(keys[i]);
  const entry = tree.find(keys[i]);
  if (entry.found && voxels.contains([key, 0, ~key])) matched.insert(entry.value);
}

export function rounded(i: ItemIndex, x: Buffer<f32>, out: Buffer<f32>): void {
  out[4 * i] = floor(x[i]);
  out[4 * i + 1] = ceil(x[i]);
  out[4 * i + 2] = abs(x[i]);
  out[4 * i + 3] = sqrt(abs(x[i]));
}
