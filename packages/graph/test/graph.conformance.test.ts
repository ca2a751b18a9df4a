import {
  describeDevices,
  expectRejection,
  fastest,
  scramble,
  thoroughAnd,
} from '@warpsmith/conformance';
import { ArgumentError, CapacityError, DisposedError, Graph, UNREACHED } from '@warpsmith/graph';
import { expect, onTestFinished, test, vi } from 'vitest';
import { arcsOf, bellmanFord, maximalCliques, pairsWhere, randomEdges } from './model.js';

const WEIGHTS = {
  none: () => undefined,
  'integers, many of them 0': (count) =>
    Uint32Array.from({ length: count }, (_, i) => (scramble(i) % 3) * (scramble(~i) % 900)),
  'floats of many sizes': (count) =>
    Float32Array.from({ length: count }, (_, i) =>
      i % 9 === 0 ? -0 : 1.37 ** (scramble(i) % 40) / 1e3,
    ),
};

async function listed(graph, options) {
  const found = [];
  for await (const { size, vertices } of graph.maximalCliques(options)) {
    for (let at = 0; at < vertices.length; at += size)
      found.push(vertices.slice(at, at + size).join());
  }
  return found.sort();
}

describeDevices((target, device) => {
  const graphOf = (edges, options) => Graph.fromEdges(...edges, { device: device(), ...options });
  const vertexCount = target.slow ? 400 : 30_000;

  test.for([
    ['none', false, undefined],
    ['integers, many of them 0', true, undefined],
    ['integers, many of them 0', false, 1],
    ['floats of many sizes', true, 1e9],
    ['floats of many sizes', false, undefined],
  ])('shortest paths: weights %s, directed %s, delta %s', async ([kind, directed, delta]) => {
    const edges = randomEdges(vertexCount - 5, 3 * vertexCount);
    const weights = WEIGHTS[kind](edges[0].length);
    const round = weights instanceof Float32Array ? Math.fround : (x) => x;
    using graph = await graphOf(edges, { weights, directed, vertexCount });
    const { distances, predecessors } = await graph.shortestPaths(1, { predecessors: true, delta });
    const arcs = arcsOf(edges, weights, directed);
    const expected = bellmanFord(vertexCount, arcs, 1, round);
    const unreached = round === Math.fround ? Infinity : UNREACHED;
    expect([...distances]).toEqual(expected.map((d) => (d === Infinity ? unreached : d)));

    const tight = new Set(
      arcs
        .filter(([a, b, w]) => round(expected[a] + w) === expected[b])
        .map(([a, b]) => `${a} ${b}`),
    );
    const leadsBack = (vertex, steps = 0) =>
      vertex === 1 ||
      (steps < 500 &&
        tight.has(`${predecessors[vertex]} ${vertex}`) &&
        leadsBack(predecessors[vertex], steps + 1));
    const wrong = expected.filter((d, vertex) =>
      d === Infinity ? predecessors[vertex] !== UNREACHED : !leadsBack(vertex),
    );
    expect([wrong, predecessors[1]]).toEqual([[], 1]);
  });

  test('a distance is exact up to 2^32 - 3, and a longer one is an error unless a shorter replaces it', async () => {
    const edges = [
      [0, 1, 1, 0, 3],
      [1, 2, 4, 3, 4],
    ];
    const weights = (last) => [2 ** 32 - 9, last, 2 ** 32 - 1, 2 ** 32 - 6, 1];
    using graph = await graphOf(edges, { weights: weights(6), directed: true });
    expect([...(await graph.shortestPaths(0)).distances]).toEqual([
      0,
      ...[9, 3, 6, 5].map((d) => 2 ** 32 - d),
    ]);
    using longer = await graphOf(edges, { weights: weights(7), directed: true });
    await expectRejection(
      () => longer.shortestPaths(0),
      CapacityError,
      /distances of 1 vertices pass 2\^32 - 3/,
    );
  });

  test('edges and results may stay on the device, and calls may overlap a dispose', async () => {
    using sources = await device().upload(Uint32Array.of(0, 1));
    using targets = await device().upload(Uint32Array.of(1, 2));
    using distances = await device().array('f32', 3);
    const graph = await Graph.fromEdges(sources, targets, { weights: [0.5, 2] });
    const calls = [graph.shortestPaths(2, { out: { distances } }), graph.countMaximalCliques()];
    graph.dispose();
    expect(await Promise.all(calls)).toEqual([{ distances, predecessors: undefined }, 2]);
    expect([...(await distances.read())]).toEqual([2.5, 2, 0]);
    await expectRejection(() => graph.shortestPaths(0), DisposedError, /Graph has been disposed/);
  });

  const hubs = target.slow ? 150 : 3000;
  test.for([
    ['hubs, loops, repeats and lone vertices', hubs + 9, randomEdges(hubs, 5 * hubs, 1), true],
    [
      'over 32 later neighbours',
      80,
      pairsWhere(80, (a, b) => (a + b) % 2 === 1 || scramble(a * 80 + b) % 30 === 0),
      false,
    ],
    ['no edges', 3, [[], []], false],
    ['no vertices', 0, [[], []], false],
  ])('maximal cliques with %s', async ([, count, edges, directed]) => {
    using graph = await graphOf(edges, { vertexCount: count, directed });
    const expected = maximalCliques(count, edges);
    expect(await listed(graph)).toEqual(expected);
    const large = expected.filter((clique) => clique.split(',').length >= 3);
    expect(await graph.countMaximalCliques({ minSize: 3 })).toBe(large.length);
  });

  test('the example of Lessley and others', async () => {
    using graph = await graphOf([
      [0, 0, 1, 1, 1, 1, 2, 2, 4, 4, 4],
      [1, 3, 0, 2, 3, 4, 4, 5, 0, 1, 3],
    ]);
    expect(await listed(graph)).toEqual(['0,1,3,4', '1,2,4', '2,5']);
  });

  test('a search keeps to a small budget, and frees all if it is left early', async () => {
    // Moon and Moser's graph: a clique takes one vertex of each triple.
    const triples = target.slow ? 5 : 9;
    using graph = await graphOf(
      pairsWhere(3 * triples, (a, b) => Math.floor(a / 3) !== Math.floor(b / 3)),
    );
    const live = new Map();
    const array = device().array.bind(device());
    const held = () => [...live.values()].reduce((sum, bytes) => sum + bytes, 0);
    let peak = 0;
    const spy = vi.spyOn(device(), 'array').mockImplementation(async (type, length) => {
      const made = await array(type, length);
      live.set(made, length * (type === 'u64' ? 8 : 4));
      made.dispose = () => [live.delete(made), Object.getPrototypeOf(made).dispose.call(made)];
      peak = Math.max(peak, held());
      return made;
    });
    onTestFinished(() => spy.mockRestore());
    const memoryBudget = target.slow ? 12_000 : 60_000;
    const copy = 4 * (4 * graph.edgeCount + 3 * graph.vertexCount + 1);
    const found = new Set();
    for await (const { size, vertices } of graph.maximalCliques({ memoryBudget })) {
      expect(size).toBe(triples);
      expect(Math.max(peak, held() + vertices.byteLength)).toBeLessThanOrEqual(memoryBudget + copy);
      for (let at = 0; at < vertices.length; at += size)
        found.add(vertices.slice(at, at + size).join());
    }
    expect([found.size, held()]).toEqual([3 ** triples, 0]);
    const early = graph.maximalCliques({ memoryBudget });
    await early.next();
    await early.return();
    await expectRejection(
      () => graph.countMaximalCliques({ memoryBudget: 99 }),
      CapacityError,
      /need a memory budget of \d+ bytes, not 99/,
    );
    expect(held()).toBe(0);
  });

  test.runIf(fastest(target))('a clique of 100 and a path of 3,000 are quick', async () => {
    using complete = await graphOf(pairsWhere(100, () => true));
    expect(await listed(complete)).toEqual([[...Array(100).keys()].join()]);
    const ids = [...Array(3001).keys()];
    using path = await graphOf([ids.slice(1), ids.slice(0, -1)]);
    expect([...(await path.shortestPaths(0)).distances]).toEqual(ids);
  });

  test.runIf(fastest(target))('wrong arguments are named', async () => {
    using graph = await graphOf([[0], [1]]);
    using huge = await graphOf(
      [
        [0, 1],
        [1, 2],
      ],
      { weights: Float32Array.of(3e38, 3e38) },
    );
    await expectRejection(() => huge.shortestPaths(0), CapacityError, /largest f32/);
    for (const [call, message] of [
      [() => graphOf([[0, 1], [1]]), /sources and targets must have the same length/],
      [() => graphOf([[0], [1]], { weights: [] }), /sources and weights/],
      [() => graphOf([[0], [-1]]), /targets\[0\] is -1/],
      [() => graphOf([Int32Array.of(0), [1]]), /sources must hold u32/],
      [() => graphOf([[0], [1]], { weights: [-1] }), /weights\[0\] is -1/],
      [
        () =>
          graphOf(
            [
              [0, 0, 0],
              [1, 1, 1],
            ],
            { weights: [-0.5, NaN, Infinity] },
          ),
        /but 3 of them are not/,
      ],
      [() => graphOf([[0], [5]], { vertexCount: 5 }), /has the vertex 5, but/],
      [() => graphOf([[0], [2 ** 32 - 1]]), /Renumber sparse ids/],
      [() => graphOf([[0], [1]], { direct: true }), /Did you mean "directed"/],
      [() => graph.shortestPaths(2), /source must be an integer from 0 to 1/],
      [() => graph.shortestPaths(0, { delta: 0 }), /delta must be a number/],
      [
        () => graph.shortestPaths(0, { out: { distances: new Uint32Array(3) } }),
        /must have length 2/,
      ],
      [() => graph.countMaximalCliques({ minSize: 0 }), /minSize must be an integer/],
    ]) {
      await expectRejection(call, ArgumentError, message);
    }
  });
}, thoroughAnd('webgpu-default-limits'));
