/** Kernels that pick items without comparing their order: compact, unique, gather and segments. */
import {
  WORKGROUP_SIZE,
  barrier,
  tally,
  u32,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { scanLanes } from '../shared/scan.js';
import { segmentAt } from '../shared/segments.js';
import { copyItem, startsRun, type Items } from './items.js';
import { lengthOf, type Length } from './length.js';
import { ON_CPU, STRETCH_TILE, startOfShare, startOfStretch } from './stretches.js';

export { STRETCH_TILE } from './stretches.js';

/** What is kept: items with a non-zero byte, those with a non-zero word, or the first of each run. */
export const KEEP_BY_BYTE: u32 = 0;
export const KEEP_BY_WORD: u32 = 1;
export const KEEP_HEADS: u32 = 2;

export interface Selection {
  items: Items;
  rule: u32;
  byteFlags: Buffer<u8>;
  wordFlags: Buffer<u32>;
  /** The number kept by each share, and one spare word; later their scan. */
  starts: Buffer<u32>;
  groups: u32;
}

function isKept(selection: Selection, index: u32): boolean {
  if (selection.rule === KEEP_BY_BYTE) return selection.byteFlags[index] !== 0;
  if (selection.rule === KEEP_BY_WORD) return selection.wordFlags[index] !== 0;
  return startsRun(selection.items, index);
}

function countKeptIn(selection: Selection, first: u32, end: u32, stride: u32): u32 {
  let kept: u32 = 0;
  if (ON_CPU && selection.rule === KEEP_BY_BYTE) {
    // A loop of its own, which the compiler can vectorise.
    for (let index = first; index < end; index++) kept += u32(selection.byteFlags[index] !== 0);
    return kept;
  }
  for (let index = first; index < end; index += stride) kept += u32(isKept(selection, index));
  return kept;
}

export function countKept(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  selection: Selection,
): void {
  const sums = workgroupArray<u32>(WORKGROUP_SIZE);
  const first = startOfShare(lengthOf(length), selection.groups, group);
  const end = startOfShare(lengthOf(length), selection.groups, group + 1);
  scanLanes(sums, lane, countKeptIn(selection, first + lane, end, WORKGROUP_SIZE));
  if (lane === WORKGROUP_SIZE - 1) selection.starts[group] = sums[lane];
}

/** Fills `out` from `place` up to `full`, which no other lane writes. */
function copyKept(
  selection: Selection,
  first: u32,
  end: u32,
  place: u32,
  full: u32,
  out: Buffer<u32>,
): void {
  let to = place;
  for (let index = first; index < end && to < full; index++) {
    const kept = isKept(selection, index);
    // A CPU saves the branch: an item that is not kept is overwritten by the next that is.
    if (ON_CPU || kept) copyItem(selection.items, index, out, to);
    to += u32(kept);
  }
}

/** `selection.starts` is the scan of `countKept`. */
export function writeKept(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  selection: Selection,
  out: Buffer<u32>,
  count: Buffer<u32>,
): void {
  const first = startOfShare(lengthOf(length), selection.groups, group);
  const end = startOfShare(lengthOf(length), selection.groups, group + 1);
  let place = selection.starts[group];
  if (group === 0 && lane === 0) count[0] = selection.starts[selection.groups];
  if (ON_CPU) {
    copyKept(selection, first, end, place, selection.starts[group + 1], out);
    return;
  }
  const sums = workgroupArray<u32>(WORKGROUP_SIZE);
  for (let tile = first; tile < end; tile += STRETCH_TILE) {
    const from = startOfStretch(tile, lane, end);
    const stop = startOfStretch(tile, lane + 1, end);
    const own = countKeptIn(selection, from, stop, 1);
    scanLanes(sums, lane, own);
    copyKept(selection, from, stop, place + sums[lane] - own, place + sums[lane], out);
    place += sums[WORKGROUP_SIZE - 1];
    barrier();
  }
}

/** An index that is not below `available` gives 0, and is counted in `invalid[0]`. */
export function gatherItems(
  index: ItemIndex,
  length: Length,
  indices: Buffer<u32>,
  items: Items,
  available: u32,
  out: Buffer<u32>,
  invalid: Buffer<u32>,
): void {
  if (index >= lengthOf(length)) return;
  const from = indices[index];
  tally(invalid, 0, u32(from >= available));
  if (from < available) copyItem(items, from, out, index);
  else for (let word: u32 = 0; word < items.width; word++) out[index * items.width + word] = 0;
}

/** Counts the offsets that fall, or that are not 0 at the start or the length at the end. */
export function checkOffsets(
  index: ItemIndex,
  length: Length,
  offsets: Buffer<u32>,
  segments: u32,
  invalid: Buffer<u32>,
): void {
  const offset = offsets[index];
  const fitsNext = index === segments ? offset === lengthOf(length) : offset <= offsets[index + 1];
  tally(invalid, 0, u32(!fitsNext || (index === 0 && offset !== 0)));
}

/** Gives each item the last segment that starts at or before it. */
export function findSegments(
  index: ItemIndex,
  offsets: Buffer<u32>,
  segments: u32,
  ids: Buffer<u32>,
): void {
  ids[index] = segmentAt(offsets, segments, index);
}
