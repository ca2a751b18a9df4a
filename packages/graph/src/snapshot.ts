/** A graph's snapshot holds its edges. */
import type { ArrayInput } from '@warpsmith/runtime';
import type { Columns, SnapshotKind } from '@warpsmith/runtime/structure';
import type { Toolkit } from '@warpsmith/toolkit';
import { MOST_VERTICES, listEdges, type Rows } from './driver/rows.js';
import type { GraphOptions, WeightType } from './options.js';

export const specOf = ({ vertexCount, isDirected, isFloat }: Rows): object => ({
  vertexCount,
  directed: isDirected,
  weight: isFloat ? 'f32' : 'u32',
});

export async function edgesOf(rows: Rows, scratch: Toolkit, edgeCount: number): Promise<Columns> {
  const [sources, targets, bits] = [0, 1, 2].map(() => new Uint32Array(edgeCount));
  await listEdges(rows, scratch, sources, targets, bits);
  return { sources, targets, weights: rows.isFloat ? new Float32Array(bits.buffer) : bits };
}

export const graphKind = <T>(
  fromEdges: (
    sources: Uint32Array,
    targets: Uint32Array,
    options: GraphOptions<ArrayInput<WeightType>>,
  ) => Promise<T>,
): SnapshotKind<T> => ({
  name: 'Graph',
  isApplication: true,
  parameters: {
    vertexCount: { type: 'integer', min: 0, max: MOST_VERTICES, default: 0, description: '' },
    directed: { type: 'boolean', default: false, description: '' },
    weight: { type: 'choice', choices: ['u32', 'f32'], default: 'u32', description: '' },
  },
  columns: ({ weight }) => ({ sources: 'u32', targets: 'u32', weights: weight as WeightType }),
  bytesFor: ({ vertexCount }) => 4 * Number(vertexCount),
  restore: ({ sources, targets, weights }, { vertexCount, directed, device }) =>
    fromEdges(sources as Uint32Array, targets as Uint32Array, {
      weights: weights as Uint32Array,
      vertexCount: Number(vertexCount),
      directed: directed === true,
      device,
    }),
});
