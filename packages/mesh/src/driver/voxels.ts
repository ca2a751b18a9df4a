/** Fills a voxel table, and numbers its voxels in the order of their coordinates. */
import { ArgumentError, type float } from '@warpsmith/runtime/structure';
import type { Floats, Ints, Table, Toolkit, Words } from '@warpsmith/toolkit';
import { AXIS_BITS } from '../generated/launchers/index.mjs';
import { allItems, countUp, emptySet, select, sortedBy, type ItemList, type Job } from './lists.js';

/** A guess, past which the table grows. */
export const POINTS_A_VOXEL = 8;
export const CONNECTIVITIES = [6, 18, 26];

export interface Voxels {
  readonly count: number;
  readonly coordinates: Ints;
  readonly pointCounts: Words;
}

/** The most axes on which a neighbour differs. */
export function axesOf(connectivity: number): number {
  return connectivity === 6 ? 1 : connectivity === 18 ? 2 : 3;
}

/** `counter` is the table's writer that sums. */
export async function countPoints(
  job: Job,
  points: Floats,
  count: number,
  size: float,
  counter: Table,
): Promise<void> {
  const invalid = await job.scratch.words(1);
  await job.kernels.countPoints(count, points, size, counter, invalid);
  const bad = (await job.scratch.read(invalid))[0];
  if (bad === 0) return;
  throw new ArgumentError(
    `points must be finite, and within 2^22 voxels of the origin, but ${bad} of them are not.`,
  );
}

/** From the table's entries. Afterwards its values are ids, and the result is in `kept`'s memory. */
export async function numberVoxels(
  job: Job,
  kept: Toolkit,
  entries: Voxels,
  table: Table,
): Promise<Voxels> {
  const count = entries.count;
  let order = await countUp(job, count);
  for (let axis = 2; axis >= 0; axis -= 1) {
    const keys = await job.scratch.words(count);
    await job.kernels.voxelAxis(count, entries.coordinates, order, axis, keys);
    order = await sortedBy(job, keys, order, AXIS_BITS);
  }
  const voxels: Voxels = {
    count,
    coordinates: await kept.ints(3 * count),
    pointCounts: await kept.words(count),
  };
  await job.kernels.pickVoxels(count, entries.coordinates, order, voxels.coordinates);
  await job.kernels.pickCounts(count, entries.pointCounts, order, voxels.pointCounts);
  await job.kernels.numberVoxels(count, voxels.coordinates, table);
  return voxels;
}

/** The ids of the voxels that the other table has too. */
export async function listShared(job: Job, voxels: Voxels, other: Table): Promise<ItemList> {
  const bits = await emptySet(job, voxels.count);
  await job.kernels.flagShared(voxels.count, voxels.coordinates, other, bits);
  return await select(job, await allItems(job, voxels.count), bits, false);
}
