import { VoxelHash, externalFaces, type FaceOptions } from '@warpsmith/mesh';
import type { DeviceChoice } from '@warpsmith/runtime';
import type { MeshFile } from './formats.js';

const rowsOf = (flat: ArrayLike<number>): number[][] =>
  Array.from({ length: flat.length / 3 }, (_, i) => [
    flat[3 * i],
    flat[3 * i + 1],
    flat[3 * i + 2],
  ]);

/** With `obj`, the surface as an OBJ file. */
export async function* describeFaces(
  { points, tetrahedra }: MeshFile,
  { obj, ...options }: FaceOptions<Uint32Array> & { obj?: boolean },
): AsyncIterable<string> {
  if (tetrahedra.length === 0) throw new Error('the mesh has no tetrahedra');
  const faces = await externalFaces(tetrahedra, {
    ...options,
    points: options.hash === 'morton' ? points : undefined,
  });
  yield `${obj ? '# ' : ''}${tetrahedra.length / 4} tetrahedra, ${faces.length / 3} boundary faces`;
  if (!obj) return;
  for (const point of rowsOf(points)) yield `v ${point.join(' ')}`;
  for (const face of rowsOf(faces)) yield `f ${face.map((vertex) => vertex + 1).join(' ')}`;
}

function longestSide(points: readonly number[]): number {
  const sides = [0, 1, 2].map((axis) => {
    const values = points.filter((_, i) => i % 3 === axis);
    return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
  });
  return Math.max(...sides) || 1;
}

/** By default the first cloud is 64 voxels long. */
export async function* describeVoxels(
  [first, second]: readonly number[][],
  size: number | undefined,
  device: DeviceChoice,
): AsyncIterable<string> {
  const options = { voxelSize: size ?? longestSide(first) / 64, device };
  using hash = await VoxelHash.fromPoints(first, options);
  yield `${first.length / 3} points in ${hash.voxelCount} voxels of size ${hash.voxelSize.toPrecision(4)}`;
  const neighbours = await hash.neighbours(await hash.voxels());
  const occupied = neighbours.filter((id) => id >= 0).length;
  yield `${(occupied / hash.voxelCount).toFixed(2)} of a voxel’s 26 neighbours are occupied, on average`;
  if (!second) return;
  using other = await VoxelHash.fromPoints(second, options);
  yield `the surfaces meet in ${(await hash.intersect(other)).length / 3} voxels`;
}
