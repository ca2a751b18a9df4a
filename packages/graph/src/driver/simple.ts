/** The copy of a graph that cliques are sought in. */
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import type { Toolkit, Words } from '@warpsmith/toolkit';
import type { Kernels } from '../generated/launchers/index.mjs';
import type { Rows } from './rows.js';

/** No directions, loops or repeats, and vertices numbered by rising degree. */
export interface SimpleGraph {
  readonly kernels: Kernels;
  readonly vertexCount: number;
  /** Each vertex's id in the caller's graph. */
  readonly ids: Words;
  readonly starts: Words;
  readonly laterCounts: Words;
  /** Ascending lists, and the vertex whose list each entry is in. */
  readonly neighbours: Words;
  readonly owners: Words;
}

export async function simplify(rows: Rows, scratch: Toolkit): Promise<SimpleGraph> {
  const kernels = rows.kernels;
  const vertexCount = rows.vertexCount;
  const pairCount = rows.isDirected ? 2 * rows.arcCount : rows.arcCount;
  const bits = Math.max(1, bitsFor(vertexCount));

  const degrees = await scratch.words(vertexCount);
  await kernels.countDegrees(vertexCount, rows.offsets, rows.arcs, rows.isDirected, degrees);
  const ids = await scratch.argsort(degrees, Math.max(1, bitsFor(pairCount + 1)));
  const ranks = await scratch.words(vertexCount);
  await kernels.invert(vertexCount, ids, ranks);
  const unsorted = await scratch.wides(pairCount);
  await kernels.pairRanks(
    vertexCount,
    rows.offsets,
    rows.arcs,
    ranks,
    bits,
    pairCount - rows.arcCount,
    unsorted,
  );
  const pairs = await scratch.sortWides(unsorted, 2 * bits);
  scratch.release(unsorted);

  const flags = await scratch.words(pairCount + 1);
  await kernels.flagDistinct(pairCount, pairs, bits, flags);
  const places = await scratch.scan(flags);
  for (const array of [degrees, ranks, flags]) scratch.release(array);
  const graph: SimpleGraph = {
    kernels,
    vertexCount,
    ids,
    starts: await scratch.words(vertexCount + 1),
    laterCounts: await scratch.words(vertexCount),
    neighbours: await scratch.words(pairCount),
    owners: await scratch.words(pairCount),
  };
  await kernels.writeLists(pairCount, pairs, bits, places, graph.owners, graph.neighbours);
  await kernels.findLists(
    vertexCount,
    pairs,
    pairCount,
    bits,
    places,
    graph.starts,
    graph.laterCounts,
  );
  scratch.release(pairs);
  scratch.release(places);
  return graph;
}
