/** From a graph's edges to its compressed rows on the device, and back. */
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import { ArgumentError } from '@warpsmith/runtime/structure';
import type { Floats, Toolkit, Wides, Words } from '@warpsmith/toolkit';
import { BAD_WEIGHTS, LARGEST_ID, type Kernels } from '../generated/launchers/index.mjs';

export const MOST_VERTICES = 2 ** 28;
/** Either direction of each must fit one batch. */
export const MOST_EDGES = 2 ** 29 - 1;

export interface Edges {
  readonly sources: Words;
  readonly targets: Words;
  readonly count: number;
  /** Integers, or floats' bits. Unless `isWeighted`, each edge weighs 1. */
  readonly weights: Words;
  readonly isWeighted: boolean;
  readonly isFloat: boolean;
  readonly isDirected: boolean;
}

export interface Rows {
  readonly kernels: Kernels;
  readonly vertexCount: number;
  readonly arcCount: number;
  readonly offsets: Words;
  readonly arcs: Wides;
  readonly isFloat: boolean;
  readonly isDirected: boolean;
}

export function checkEdgeCount(name: string, length: number, count: number): void {
  if (length !== count) {
    throw new ArgumentError(
      `sources and ${name} must have the same length, but have ${count} and ${length}.`,
    );
  }
  if (count > MOST_EDGES)
    throw new ArgumentError(`A graph has at most ${MOST_EDGES} edges, not ${count}.`);
}

export async function floatBits(
  kernels: Kernels,
  scratch: Toolkit,
  weights: Floats,
  count: number,
): Promise<Words> {
  const bits = await scratch.words(count);
  const survey = await scratch.words(2);
  await kernels.weightBits(count, weights, bits, survey);
  const bad = (await scratch.read(survey))[BAD_WEIGHTS];
  if (bad > 0)
    throw new ArgumentError(`weights must be finite and not negative, but ${bad} of them are not.`);
  return bits;
}

/** `stated` is the caller's vertex count, or -1. */
async function countVertices(
  kernels: Kernels,
  scratch: Toolkit,
  edges: Edges,
  stated: number,
): Promise<number> {
  if (edges.count === 0) return Math.max(0, stated);
  const survey = await scratch.words(2);
  await kernels.surveyEdges(edges.count, edges.sources, edges.targets, survey);
  const largest = (await scratch.read(survey))[LARGEST_ID];
  if (stated >= 0 && largest >= stated) {
    throw new ArgumentError(`An edge has the vertex ${largest}, but vertexCount is ${stated}.`);
  }
  if (largest >= MOST_VERTICES) {
    throw new ArgumentError(
      `An edge has the vertex ${largest}, but ids must be below 2^28. Renumber sparse ids first.`,
    );
  }
  return Math.max(largest + 1, stated);
}

/** The rows' memory is `kept`'s, which then has nothing else. */
export async function buildRows(
  kernels: Kernels,
  kept: Toolkit,
  scratch: Toolkit,
  edges: Edges,
  stated: number,
): Promise<Rows> {
  const vertexCount = await countVertices(kernels, scratch, edges, stated);
  const arcCount = edges.isDirected ? edges.count : 2 * edges.count;
  const tails = await scratch.words(arcCount);
  const arcs = await scratch.wides(arcCount);
  await kernels.listArcs(
    arcCount,
    edges.sources,
    edges.targets,
    edges.count,
    edges.isWeighted,
    edges.weights,
    tails,
    arcs,
  );
  const ordered = await kept.sortWithWides(tails, arcs, Math.max(1, bitsFor(vertexCount)));
  const offsets = await kept.words(vertexCount + 1);
  await kernels.findOffsets(vertexCount + 1, ordered.keys, arcCount, offsets);
  kept.release(ordered.keys);
  return {
    kernels,
    vertexCount,
    arcCount,
    offsets,
    arcs: ordered.values,
    isFloat: edges.isFloat,
    isDirected: edges.isDirected,
  };
}

/** Writes the edges in the order of their sources. Weights are integers, or floats' bits. */
export async function listEdges(
  rows: Rows,
  scratch: Toolkit,
  sources: Words,
  targets: Words,
  weights: Words,
): Promise<void> {
  if (rows.arcCount === 0) return;
  const counts = await scratch.words(rows.vertexCount);
  const loops = await scratch.words(rows.vertexCount);
  await rows.kernels.countEdges(
    rows.vertexCount,
    rows.offsets,
    rows.arcs,
    rows.isDirected,
    counts,
    loops,
  );
  const starts = await scratch.scan(counts);
  await rows.kernels.writeEdges(
    rows.vertexCount,
    rows.offsets,
    rows.arcs,
    rows.isDirected,
    starts,
    loops,
    sources,
    targets,
    weights,
  );
}
