/** The kernels that move a whole sorted run, which outside the stack has no layers. */
import { tally, u32, type Buffer, type ItemIndex, type u8 } from '@warpsmith/codegen/kernel';
import { writeSeparator, type Layers } from '../shared/kary.js';
import { sameKey, type Key } from '../shared/keys.js';
import { flipped } from '../shared/ranks.js';

export function flipKeys(index: ItemIndex, keys: Buffer<Key>, flip: u32): void {
  keys[index] = flipped(keys[index], flip);
}

export function markAll(index: ItemIndex, marks: Buffer<u32>): void {
  marks[index] = 1;
}

export function moveWords(index: ItemIndex, from: Buffer<u32>, to: Buffer<u32>, at: u32): void {
  to[at + index] = from[index];
}

export function writeSeparators(index: ItemIndex, layers: Layers): void {
  writeSeparator(layers, index);
}

/** In a run that hides nothing older: flags and counts each key's newest entry, unless it is a tombstone. */
export function flagLive(
  index: ItemIndex,
  ranks: Buffer<Key>,
  marked: boolean,
  marks: Buffer<u32>,
  flags: Buffer<u8>,
  total: Buffer<u32>,
): void {
  const isNewest = index === 0 || !sameKey(ranks[index - 1], ranks[index]);
  const live = u32(isNewest && (!marked || marks[index] === 0));
  flags[index] = live;
  tally(total, 0, live);
}
