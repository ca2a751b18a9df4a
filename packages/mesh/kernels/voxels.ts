/** A point cloud's occupied voxels, in a table from their coordinates to a count, and later to an id. */
import {
  bitcast,
  f32,
  floor,
  i32,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
  type Words,
} from '@warpsmith/codegen/kernel';
import type { SlabHash } from '@warpsmith/slabhash/kernel';
import { mark } from './lists.js';

type Table = SlabHash<{ key: 'i32'; keyLength: 3 }>;
type Voxel = Words<3>;

/** Within this many bits, a float tells a voxel from its neighbours. */
export const AXIS_BITS: u32 = 23;
const REACH: u32 = 1 << (AXIS_BITS - 1);

interface Location {
  isValid: boolean;
  voxel: Voxel;
}

/** Only multiplication rounds alike on every device, so the quotient is a guess that products correct. */
function locate(points: Buffer<f32>, point: u32, size: f32): Location {
  const location: Location = { isValid: true, voxel: [0, 0, 0] };
  for (let axis = 0; axis < 3; axis++) {
    const x = points[3 * point + axis];
    // By its bits, since a GPU may assume that there are no NaNs.
    const isNear = (bitcast<u32>(x) & 0x7fffffff) < bitcast<u32>(f32(REACH - 1) * size);
    let cell: f32 = 0;
    if (isNear) {
      cell = floor(x / size);
      for (let step = 0; step < 2; step++) {
        if ((cell + 1) * size <= x) cell += 1;
        else if (cell * size > x) cell -= 1;
      }
    } else location.isValid = false;
    location.voxel[axis] = u32(i32(cell));
  }
  return location;
}

function voxelAt(voxels: Buffer<i32>, index: u32): Voxel {
  return [u32(voxels[3 * index]), u32(voxels[3 * index + 1]), u32(voxels[3 * index + 2])];
}

function idOf(table: Table, voxel: Voxel): i32 {
  const entry = table.find(voxel);
  return entry.found ? i32(entry.value) : -1;
}

/** The table sums. */
export function countPoints(
  point: ItemIndex,
  points: Buffer<f32>,
  size: f32,
  table: Table,
  invalid: Buffer<u32>,
): void {
  const location = locate(points, point, size);
  if (location.isValid) table.insert(location.voxel, 1);
  else tally(invalid, 0, 1);
}

export function voxelAxis(
  index: ItemIndex,
  voxels: Buffer<i32>,
  list: Buffer<u32>,
  axis: u32,
  keys: Buffer<u32>,
): void {
  keys[index] = u32(voxels[3 * list[index] + axis]) + REACH;
}

export function pickVoxels(
  index: ItemIndex,
  voxels: Buffer<i32>,
  list: Buffer<u32>,
  out: Buffer<i32>,
): void {
  for (let axis = 0; axis < 3; axis++) out[3 * index + axis] = voxels[3 * list[index] + axis];
}

export function pickCounts(
  index: ItemIndex,
  counts: Buffer<u32>,
  list: Buffer<u32>,
  out: Buffer<u32>,
): void {
  out[index] = counts[list[index]];
}

export function numberVoxels(id: ItemIndex, voxels: Buffer<i32>, table: Table): void {
  const voxel = voxelAt(voxels, id);
  table.insert(voxel, id);
}

export function findPoints(
  point: ItemIndex,
  points: Buffer<f32>,
  size: f32,
  table: Table,
  ids: Buffer<i32>,
): void {
  const location = locate(points, point, size);
  ids[point] = -1;
  if (location.isValid) ids[point] = idOf(table, location.voxel);
}

/** A neighbour differs on at most `axes` axes, and each voxel has `count` of them. */
export function findNeighbours(
  index: ItemIndex,
  voxels: Buffer<i32>,
  axes: u32,
  count: u32,
  table: Table,
  ids: Buffer<i32>,
): void {
  const centre = voxelAt(voxels, index);
  let place = index * count;
  for (let cell: u32 = 0; cell < 27; cell++) {
    const step: Voxel = [cell / 9 - 1, ((cell / 3) % 3) - 1, (cell % 3) - 1];
    const differing = (step[0] & 1) + (step[1] & 1) + (step[2] & 1);
    if (differing === 0 || differing > axes) continue;
    ids[place] = idOf(table, [centre[0] + step[0], centre[1] + step[1], centre[2] + step[2]]);
    place++;
  }
}

export function flagShared(
  id: ItemIndex,
  voxels: Buffer<i32>,
  other: Table,
  bits: Buffer<u32>,
): void {
  if (other.contains(voxelAt(voxels, id))) mark(bits, id);
}
