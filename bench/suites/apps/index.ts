import { Graph, UNREACHED } from '@warpsmith/graph';
import { externalFaces, type FaceOptions } from '@warpsmith/mesh';
import type { Device } from '@warpsmith/runtime';
import { checkArray, checkEqual } from '../../harness/check.js';
import type { Scope } from '../../harness/scope.js';
import { countOf } from '../../harness/size.js';
import type { Contender, Rival, Row, Suite } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { withArraysInPython } from '../python/child.js';
import {
  cubeMesh,
  dense,
  expectedCliques,
  geometric,
  grid,
  rmat,
  weightsOf,
  type EdgeList,
} from './inputs.js';

type Arrays = Record<string, Uint32Array>;

/** Three vertex ids fit 64 bits up to here. */
const MAX_PACKED_SIDE = 127;

/** Our first result is among the `arrays`, and each of a peer's rounds must agree with it. */
const peer = (name: string, id: string, arrays: Arrays, atLeast?: number): Rival => ({
  ...withArraysInPython(name, id, 'uint32', 1, () => arrays),
  atLeast,
});

/** Holds a row's arrays until its scope closes. */
function fill(arrays: Arrays, scope: Scope, contents: Arrays): void {
  Object.assign(arrays, contents);
  scope.own({ dispose: () => Object.keys(arrays).forEach((name) => delete arrays[name]) });
}

function pathsRow(
  name: string,
  device: Device,
  items: number,
  make: () => EdgeList,
  atLeast?: number,
): Row {
  const arrays: Arrays = {};
  const prepare: Contender['prepare'] = async (scope) => {
    const edges = make();
    const { sources, targets, vertexCount } = edges;
    const weights = weightsOf(edges);
    const graph = scope.own(
      await Graph.fromEdges(sources, targets, { weights, vertexCount, device }),
    );
    const { distances } = await graph.shortestPaths(sources[0]);
    checkEqual(
      'most being reached',
      Number(distances.filter((d) => d !== UNREACHED).length > vertexCount / 2),
      1,
    );
    fill(arrays, scope, { sources, targets, weights, distances });
    return async () => {
      const { seconds, result } = await timed(() => graph.shortestPaths(sources[0]));
      checkArray('distances', result.distances, distances);
      return { seconds };
    };
  };
  return {
    name,
    items,
    ours: { name: 'Graph', prepare },
    peers: [peer('SciPy dijkstra', 'scipy-dijkstra', arrays, atLeast)],
  };
}

/** How many cliques there are of each size. */
async function census(graph: Graph): Promise<Uint32Array> {
  const counts: number[] = [];
  for await (const { size, vertices } of graph.maximalCliques()) {
    counts[size] = (counts[size] ?? 0) + vertices.length / size;
  }
  return Uint32Array.from(counts, (count) => count ?? 0);
}

function cliquesRow(
  name: string,
  device: Device,
  items: number,
  make: () => EdgeList,
  atLeast?: number,
): Row {
  const arrays: Arrays = {};
  const prepare: Contender['prepare'] = async (scope) => {
    const { sources, targets, vertexCount } = make();
    const graph = scope.own(await Graph.fromEdges(sources, targets, { vertexCount, device }));
    const sizes = await census(graph);
    fill(arrays, scope, { sources, targets, sizes, vertex_count: Uint32Array.of(vertexCount) });
    return async () => {
      const { seconds, result } = await timed(() => census(graph));
      checkArray('the cliques of each size', result, sizes);
      return { seconds };
    };
  };
  const peers = [
    peer('igraph', 'igraph-cliques', arrays, atLeast),
    peer('igraph, search alone', 'igraph-search', arrays, atLeast),
  ];
  return { name, items, ours: { name: 'Graph', prepare }, peers, warmUp: false };
}

function facesRow(name: string, device: Device, side: number, shuffles: boolean): Row {
  const arrays: Arrays = {};
  const ours = (label: string, options: FaceOptions<Uint32Array>): Rival => ({
    name: label,
    isOurs: true,
    async prepare(scope) {
      if (!arrays.cells) {
        const cells = cubeMesh(side, shuffles);
        fill(arrays, scope, { cells, faces: await externalFaces(cells, { device }) });
        checkEqual('the number of faces', arrays.faces.length / 3, 12 * side ** 2);
      }
      return async () => {
        const { seconds, result } = await timed(() =>
          externalFaces(arrays.cells, { device, ...options }),
        );
        checkArray('faces', result, arrays.faces);
        return { seconds };
      };
    },
  });
  return {
    name,
    items: 5 * side ** 3,
    warmUp: false,
    ours: ours('hashFight, fnv', {}),
    peers: [
      peer('np.unique of rows', 'numpy-unique-rows', arrays, 10),
      ...(side > MAX_PACKED_SIDE
        ? []
        : [peer('np.unique of packed faces', 'numpy-unique-packed', arrays)]),
      ours('our hashFight, morton', { hash: 'morton' }),
      ours('our hashFight, xor', { hash: 'xor' }),
      ours('our sort, fnv', { method: 'sort' }),
      ours('our sortById', { method: 'sortById' }),
    ],
  };
}

export const apps: Suite = (device, bits = 20) => {
  if (device.kind !== 'cpu') return { notes: [], rows: [] };
  const vertices = countOf(bits);
  // A dense graph's cliques grow as about the sixth power of its vertices.
  const denseCount = Math.round(160 * 2 ** ((bits - 20) / 6));
  const side = Math.round(100 * 2 ** ((bits - 20) / 3));
  return {
    bits,
    notes: [
      `Rates are of vertices, tetrahedra or, for the dense graph, expected cliques. Graphs are undirected, and built before the clock starts.`,
      `Paths: 2^${bits} vertices and weights from 1 to 1,000. R-MAT has 16 edges a vertex.`,
      `Cliques are listed: of geometric graphs of 2^${bits - 2} and 2^${bits - 5} vertices, and a random one of ${denseCount} at density 0.6.`,
      '"Search alone" lists only the largest, which spares igraph making Python objects.',
      `Faces: ${5 * side ** 3} tetrahedra. The peers use one thread, as they have no more.`,
    ],
    rows: [
      pathsRow('paths, R-MAT', device, vertices, () => rmat(bits), 2),
      pathsRow('paths, grid', device, vertices, () => grid(bits)),
      cliquesRow('cliques, sparse', device, vertices / 4, () => geometric(bits - 2), 2),
      cliquesRow('cliques, sparse and small', device, vertices / 32, () => geometric(bits - 5)),
      cliquesRow('cliques, dense', device, expectedCliques(denseCount), () => dense(denseCount)),
      facesRow('faces, ids in order', device, side, false),
      facesRow('faces, shuffled ids', device, side, true),
    ],
  };
};
