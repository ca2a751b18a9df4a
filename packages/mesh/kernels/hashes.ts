/** The three hashes of Lessley, Moreland, Larsen and Childs, and one for what they fail to tell apart. */
import {
  atomicLoad,
  atomicMax,
  bitcast,
  max,
  min,
  u32,
  type Buffer,
  type ItemIndex,
  type f32,
} from '@warpsmith/codegen/kernel';
import { itemAt } from './lists.js';
import { tupleAt } from './tuples.js';

export const FNV: u32 = 0;
export const MORTON: u32 = 1;
export const XOR: u32 = 2;
/** This, or any larger number as a seed. */
export const MIXED: u32 = 3;

/** Puts two zeros between each of the low eleven bits. */
function spread(word: u32): u32 {
  let bits = (word & 0xff) | ((word & 0x700) << 16);
  bits = (bits | (bits << 8)) & 0x0700f00f;
  bits = (bits | (bits << 4)) & 0x430c30c3;
  return (bits | (bits << 2)) & 0x49249249;
}

function mixed(word: u32): u32 {
  const bits = (word ^ (word >>> 16)) * 0x7feb352d;
  return (bits ^ (bits >>> 15)) * 0x846ca68b;
}

/** With `slots`, each hash is reduced to one of them. Without points, Morton interleaves the ids. */
export function hashTuples(
  index: ItemIndex,
  ids: Buffer<u32>,
  width: u32,
  form: u32,
  list: Buffer<u32>,
  isListed: boolean,
  kind: u32,
  codes: Buffer<u32>,
  pointCount: u32,
  slots: u32,
  hashes: Buffer<u32>,
): void {
  const item = itemAt(list, isListed, index);
  const tuple = tupleAt(ids, width, form, item);
  let hash = kind === FNV ? 2166136261 : kind;
  if (kind === MORTON || kind === XOR) hash = 0;
  for (let word = 0; word < 4; word++) {
    if (word < width) {
      if (kind === FNV) hash = (hash * 16777619) ^ tuple[word];
      else if (kind === XOR) hash ^= tuple[word];
      else if (kind >= MIXED) hash = mixed(mixed(hash) ^ tuple[word]);
      else if (pointCount > 0) hash += codes[min(tuple[word], pointCount - 1)];
      else hash += spread(tuple[word]) << word;
    }
  }
  hashes[index] = slots === 0 ? hash : hash % slots;
}

/** A float as an unsigned number of the same order, and back. */
function rankOf(number: f32): u32 {
  const bits = bitcast<u32>(number);
  return bits >= 0x80000000 ? ~bits : bits | 0x80000000;
}

function numberOf(rank: u32): f32 {
  return bitcast<f32>(rank >= 0x80000000 ? rank & 0x7fffffff : ~rank);
}

/** For each axis, the highest rank and the complement of the lowest. */
export function boundPoints(point: ItemIndex, points: Buffer<f32>, bounds: Buffer<u32>): void {
  for (let side = 0; side < 6; side++) {
    const rank = rankOf(points[3 * point + side / 2]) ^ (side % 2 === 0 ? 0 : 0xffffffff);
    if (rank > atomicLoad(bounds, side)) atomicMax(bounds, side, rank);
  }
}

/** Each point's Morton code, in a grid of 1,024 cells a side. */
export function codePoints(
  point: ItemIndex,
  points: Buffer<f32>,
  bounds: Buffer<u32>,
  codes: Buffer<u32>,
): void {
  let code: u32 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const low = numberOf(~bounds[2 * axis + 1]);
    const share = (points[3 * point + axis] - low) / max(numberOf(bounds[2 * axis]) - low, 1e-30);
    code |= spread(min(u32(share * 1024), 1023)) << axis;
  }
  codes[point] = code;
}
