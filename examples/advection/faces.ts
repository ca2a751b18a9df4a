/** The faces of a square mesh, and the order that a kernel takes them in. */
import { groupByBranch } from '@warpsmith/mesh';
import type { Kernels } from './kernels.js';

export interface Faces {
  readonly count: number;
  /** For each, the cell behind, the cell ahead and its axis. */
  readonly faces: Uint32Array;
  /** For each cell, its faces: behind and ahead along x, then along y. */
  readonly cellFaces: Uint32Array;
  /** Interior faces first. */
  readonly remapped: Uint32Array;
}

export async function facesOf({ OUTSIDE, device }: Kernels, side: number): Promise<Faces> {
  const faces: number[] = [];
  const onBoundary: number[] = [];
  const cellFaces = new Uint32Array(4 * side * side);
  for (const axis of [0, 1]) {
    for (let across = 0; across < side; across++) {
      const cellAt = (along: number): number =>
        along < 0 || along === side
          ? OUTSIDE
          : axis === 0
            ? across * side + along
            : along * side + across;
      for (let along = 0; along <= side; along++) {
        const [behind, ahead] = [cellAt(along - 1), cellAt(along)];
        if (ahead !== OUTSIDE) cellFaces[4 * ahead + 2 * axis] = onBoundary.length;
        if (behind !== OUTSIDE) cellFaces[4 * behind + 2 * axis + 1] = onBoundary.length;
        faces.push(behind, ahead, axis);
        onBoundary.push(Number(behind === OUTSIDE || ahead === OUTSIDE));
      }
    }
  }
  const { order } = await groupByBranch(onBoundary, { device });
  return { count: onBoundary.length, faces: Uint32Array.from(faces), cellFaces, remapped: order };
}

const GPU_WORKGROUP_SIZE = 128;

/** Measured by ballots on the device. Where there are no warps, as on the CPU, both are 0. */
export async function divergence(
  kernels: Kernels,
  { count, faces }: Faces,
  order: Uint32Array,
): Promise<{ divergent: number; warps: number }> {
  const counts = new Uint32Array(2);
  await kernels.countDivergent(Math.ceil(count / GPU_WORKGROUP_SIZE), order, faces, count, counts);
  return { divergent: counts[0], warps: counts[1] };
}
