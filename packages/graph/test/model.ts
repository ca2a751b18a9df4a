/** Plain sequential algorithms, which share nothing with the kernels. */
import { scramble } from '@warpsmith/conformance';

/** With a few hubs, loops and repeats. */
export function randomEdges(vertexCount, count, seed = 0) {
  const end = (i) =>
    scramble(seed * 1e6 + i) % (i % 5 === 0 ? Math.min(3, vertexCount) : vertexCount);
  const column = (side) => Array.from({ length: count }, (_, i) => end(2 * i + side));
  return [column(0), column(1)];
}

export function arcsOf([sources, targets], weights, directed) {
  const arcs = sources.map((source, i) => [source, targets[i], weights?.[i] ?? 1]);
  return directed ? arcs : [...arcs, ...arcs.map(([tail, head, weight]) => [head, tail, weight])];
}

export function bellmanFord(vertexCount, arcs, source, round = (x) => x) {
  const distances = new Array(vertexCount).fill(Infinity);
  distances[source] = 0;
  for (let changed = true; changed;) {
    changed = false;
    for (const [tail, head, weight] of arcs) {
      const distance = round(distances[tail] + weight);
      if (distance < distances[head]) [distances[head], changed] = [distance, true];
    }
  }
  return distances;
}

/** Grows every clique by later vertices, and keeps those that no vertex extends. */
export function maximalCliques(vertexCount, [sources, targets]) {
  const touching = Array.from({ length: vertexCount }, () => new Set());
  sources.forEach(
    (a, i) => a !== targets[i] && [touching[a].add(targets[i]), touching[targets[i]].add(a)],
  );
  const found = [];
  const grow = (clique, common) => {
    if (common.length === 0) found.push(clique.join());
    for (const next of common.filter((vertex) => vertex > clique.at(-1))) {
      grow(
        [...clique, next],
        common.filter((vertex) => touching[next].has(vertex)),
      );
    }
  };
  touching.forEach((neighbours, vertex) => grow([vertex], [...neighbours]));
  return found.sort();
}

export function pairsWhere(vertexCount, joins) {
  const edges = [[], []];
  for (let a = 0; a < vertexCount; a++) {
    for (let b = 0; b < a; b++)
      if (joins(a, b)) [a, b].forEach((end, side) => edges[side].push(end));
  }
  return edges;
}
