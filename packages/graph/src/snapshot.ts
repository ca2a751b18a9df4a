/** A graph's snapshot holds its edges. */
import { DeviceArray, type ArrayInput, type HostArray } from '@warpsmith/runtime';
import type { Columns, SnapshotKind } from '@warpsmith/runtime/structure';
import { MOST_VERTICES, type Rows } from './driver/rows.js';
import type { GraphOptions, WeightType } from './options.js';

const onHost = async <T extends 'u32' | 'u64'>(array: unknown): Promise<HostArray<T>> =>
  (array instanceof DeviceArray ? await array.read() : array) as HostArray<T>;

export const specOf = ({ vertexCount, isDirected, isFloat }: Rows): object => ({
  vertexCount,
  directed: isDirected,
  weight: isFloat ? 'f32' : 'u32',
});

export async function edgesOf(rows: Rows, edgeCount: number): Promise<Columns> {
  const offsets = await onHost<'u32'>(rows.offsets);
  const arcs = await onHost<'u64'>(rows.arcs);
  const words = new Uint32Array(arcs.buffer, arcs.byteOffset, 2 * rows.arcCount);
  const [sources, targets, bits] = [0, 1, 2].map(() => new Uint32Array(edgeCount));
  let edge = 0;
  for (let tail = 0; tail < rows.vertexCount; tail++) {
    // A row lists its loops, and later their mirror images.
    let loops = 0;
    for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++)
      if (words[2 * arc] === tail) loops += 0.5;
    for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++) {
      const head = words[2 * arc];
      if (!rows.isDirected && (head < tail || (head === tail && loops-- <= 0))) continue;
      sources[edge] = tail;
      targets[edge] = head;
      bits[edge++] = words[2 * arc + 1];
    }
  }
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
