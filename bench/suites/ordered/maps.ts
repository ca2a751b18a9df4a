/** The ordered maps under test, and how each is filled. */
import type { BTree } from '@warpsmith/btree';
import type { Lsm } from '@warpsmith/lsm';
import type { NativeProgram } from '../../harness/native-build.js';
import { NativePeer } from '../../harness/native-peer.js';
import type { Pairs } from '../hash/data.js';
import { NativeTable } from '../hash/peers.js';
import type { TableKind } from '../hash/table.js';

export interface OrderedKind {
  name: string;
  create(): Promise<BTree | Lsm>;
}

const ABSL: NativeProgram = {
  name: 'absl_btree',
  needs: { header: 'absl/container/btree_map.h', debianPackage: 'libabsl-dev' },
};

/** Reads run on all the threads, and writes on one. */
export function absl(threads: number): TableKind<NativeTable> {
  return { name: 'absl', open: () => new NativeTable(new NativePeer(ABSL, ['u32', threads])) };
}

/** Inserts the pairs from `begin` up to `end`, `batch` at a time. */
export async function fill(
  map: BTree | Lsm,
  { keys, values }: Pairs,
  batch: number,
  begin = 0,
  end = keys.length,
): Promise<void> {
  for (let at = begin; at < end; at += batch) {
    const stop = Math.min(end, at + batch);
    await map.insert(keys.subarray(at, stop) as Uint32Array, values.subarray(at, stop));
  }
}
