/**
 * The layer under the static multimap and the dense ids. Sorted keys form runs; a key's id is its
 * run's number, which a two-level table holds, and a run's values lie together.
 */
import { type Buffer, type ItemIndex, type u32, type u8 } from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { segmentAt } from '../shared/segments.js';

export interface Runs {
  /** Each run's key. */
  keys: Buffer<Key>;
  /** Where each run starts, and then the number of values. */
  starts: Buffer<u32>;
  count: u32;
  values: Buffer<u32>;
  valueWords: u32;
}

/** What the table gave for a batch of keys. */
export interface Ids {
  ids: Buffer<u32>;
  found: Buffer<u8>;
  length: u32;
}

/** Indices from the batch's length on count 0, which gives a scan the place for its total. */
export function countValues(index: ItemIndex, runs: Runs, batch: Ids, counts: Buffer<u32>): void {
  counts[index] = 0;
  if (index >= batch.length || batch.found[index] === 0) return;
  counts[index] = runs.starts[batch.ids[index] + 1] - runs.starts[batch.ids[index]];
}

export function readOldest(index: ItemIndex, runs: Runs, batch: Ids, out: Buffer<u32>): void {
  const first = runs.starts[batch.ids[index]] * runs.valueWords;
  for (let word: u32 = 0; word < runs.valueWords; word++) {
    const read = batch.found[index] === 0 ? 0 : runs.values[first + word];
    out[index * runs.valueWords + word] = read;
  }
}

function copyValue(runs: Runs, from: u32, out: Buffer<u32>, to: u32): void {
  for (let word: u32 = 0; word < runs.valueWords; word++) {
    out[to * runs.valueWords + word] = runs.values[from * runs.valueWords + word];
  }
}

/** One invocation a value, so that a key with many costs no more. `offsets` is the scan of `countValues`. */
export function readAll(
  position: ItemIndex,
  runs: Runs,
  batch: Ids,
  offsets: Buffer<u32>,
  out: Buffer<u32>,
): void {
  const query = segmentAt(offsets, batch.length, position);
  copyValue(runs, runs.starts[batch.ids[query]] + position - offsets[query], out, position);
}

export function readPairs(
  position: ItemIndex,
  runs: Runs,
  keysOut: Buffer<Key>,
  valuesOut: Buffer<u32>,
): void {
  keysOut[position] = runs.keys[segmentAt(runs.starts, runs.count, position)];
  copyValue(runs, position, valuesOut, position);
}

export function readIds(id: ItemIndex, runs: Runs, keysOut: Buffer<Key>, ids: Buffer<u32>): void {
  keysOut[id] = runs.keys[id];
  ids[id] = id;
}
