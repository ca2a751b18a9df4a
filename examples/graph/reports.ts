import { Graph, UNREACHED, type CliqueOptions } from '@warpsmith/graph';
import type { DeviceChoice } from '@warpsmith/runtime';
import { firstFrom, type GraphFile } from './formats.js';

export interface PathQuestion {
  readonly from?: number;
  readonly to?: number;
  readonly directed?: boolean;
}

function vertexOf({ vertexCount, idOf }: GraphFile, id: number): number {
  const vertex = firstFrom(vertexCount, idOf, id);
  if (vertex < vertexCount && idOf(vertex) === id) return vertex;
  throw new Error(`the graph has no vertex ${id}`);
}

/** By default from the lowest id. */
export async function* describePaths(
  file: GraphFile,
  question: PathQuestion,
  device: DeviceChoice,
): AsyncIterable<string> {
  const { sources, targets, weights, vertexCount, idOf } = file;
  const { from = idOf(0), to, directed = file.directed } = question;
  const [source, end] = [vertexOf(file, from), to === undefined ? undefined : vertexOf(file, to)];
  using graph = await Graph.fromEdges(sources, targets, { weights, directed, vertexCount, device });
  const { distances, predecessors } = await graph.shortestPaths(source, {
    predecessors: end !== undefined,
  });
  const none = distances instanceof Float32Array ? Infinity : UNREACHED;
  const reached = Array.from(distances).filter((distance) => distance !== none);
  const [farthest, sum] = [
    reached.reduce((a, b) => Math.max(a, b)),
    reached.reduce((a, b) => a + b),
  ];
  yield `${vertexCount} vertices, ${sources.length} ${directed ? 'directed' : 'undirected'} edges`;
  yield `from ${from}: ${reached.length} reached, farthest ${farthest}, sum ${sum}`;
  if (end === undefined) return;
  if (distances[end] === none) return yield `to ${to}: no path`;
  const path = [end];
  while (path.at(-1) !== source) path.push(predecessors![path.at(-1)!]);
  yield `to ${to}: ${distances[end]}, by ${path.reverse().map(idOf).join(' ')}`;
}

/** With `list`, a line for each clique, and otherwise the count. */
export async function* describeCliques(
  file: GraphFile,
  { list, ...options }: CliqueOptions & { list?: boolean },
  device: DeviceChoice,
): AsyncIterable<string> {
  using graph = await Graph.fromEdges(file.sources, file.targets, {
    vertexCount: file.vertexCount,
    device,
  });
  if (!list) return yield `${await graph.countMaximalCliques(options)} maximal cliques`;
  for await (const { size, vertices } of graph.maximalCliques(options)) {
    for (let at = 0; at < vertices.length; at += size)
      yield Array.from(vertices.subarray(at, at + size), file.idOf).join(' ');
  }
}
