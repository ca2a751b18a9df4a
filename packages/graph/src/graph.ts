import { ArgumentError, type ArrayInput, type Device } from '@warpsmith/runtime';
import {
  checkInteger,
  checkOptions,
  checkParameter,
  loadSnapshot,
  saveSnapshot,
  typeOfArray,
  type LoadOptions,
  type Saved,
  type SnapshotDestination,
  type SnapshotSource,
} from '@warpsmith/runtime/structure';
import { Holder, Toolkit, deviceFor, type Floats, type Words } from '@warpsmith/toolkit';
import { USUAL_BUDGET, startCliques, type CliqueSearch } from './driver/cliques.js';
import { findDistances, findPredecessors, reportFloats, reportIntegers } from './driver/paths.js';
import { MOST_VERTICES, buildRows, checkEdgeCount, floatBits, type Rows } from './driver/rows.js';
import { simplify } from './driver/simple.js';
import { load } from './generated/launchers/index.mjs';
import type {
  CliqueBatch,
  CliqueOptions,
  GraphOptions,
  PathOptions,
  Paths,
  WeightOf,
  WeightType,
} from './options.js';
import { edgesOf, graphKind, specOf } from './snapshot.js';

/** The `u32` distance, and the predecessor, of a vertex that no path reaches. */
export const UNREACHED = 0xffffffff;

const SWITCH = { type: 'boolean', description: '' } as const;
const DELTA = { type: 'number', min: 1e-30, max: 1e30, description: '' } as const;

const holdsFloats = (weights: unknown): boolean =>
  Array.isArray(weights) ? !weights.every(Number.isInteger) : typeOfArray(weights) === 'f32';

/** A graph that does not change, with vertices numbered from 0. */
export class Graph<W extends WeightType = 'u32'> extends Holder {
  readonly vertexCount: number;
  readonly directed: boolean;
  readonly #rows: Rows;

  private constructor(
    device: Device,
    kept: Toolkit,
    rows: Rows,
    /** As given, with loops and repeats. */ readonly edgeCount: number,
  ) {
    super('Graph', device, () => kept.free());
    this.vertexCount = rows.vertexCount;
    this.directed = rows.isDirected;
    this.#rows = rows;
  }

  /** Edge `i` joins `sources[i]` and `targets[i]`. */
  static async fromEdges<Weights extends ArrayInput<WeightType> = Uint32Array>(
    sources: ArrayInput<'u32'>,
    targets: ArrayInput<'u32'>,
    options?: GraphOptions<Weights>,
  ): Promise<Graph<WeightOf<Weights>>> {
    checkOptions('Graph.fromEdges', options, ['weights', 'directed', 'vertexCount', 'device']);
    const { weights, directed = false, vertexCount } = options ?? {};
    checkParameter('directed', SWITCH, directed);
    if (vertexCount !== undefined) checkInteger('vertexCount', vertexCount, 0, MOST_VERTICES);
    const device = await deviceFor(options?.device, sources);
    const kernels = await load({ device });
    const kept = new Toolkit(device);
    return Toolkit.run(device, async (scratch) => {
      const from = await scratch.input('sources', 'u32', sources);
      const to = await scratch.input('targets', 'u32', targets);
      const count = from.length;
      checkEdgeCount('targets', to.length, count);
      const [isWeighted, isFloat] = [weights !== undefined, holdsFloats(weights)];
      const given = isWeighted
        ? await scratch.input('weights', isFloat ? 'f32' : 'u32', weights)
        : from;
      checkEdgeCount('weights', given.length, count);
      const bits = isFloat
        ? await floatBits(kernels, scratch, given as Floats, count)
        : (given as Words);
      const edges = {
        sources: from,
        targets: to,
        count,
        weights: bits,
        isWeighted,
        isFloat,
        isDirected: directed,
      };
      const rows = await buildRows(kernels, kept, scratch, edges, vertexCount ?? -1);
      return new Graph<WeightOf<Weights>>(device, kept, rows, count);
    }).catch((error: unknown) => {
      kept.free();
      throw error;
    });
  }

  /** From what `save` wrote. `W` says which type its weights have. */
  static load<W extends WeightType = WeightType>(
    source: SnapshotSource,
    options?: LoadOptions,
  ): Promise<Graph<W>> {
    return loadSnapshot(graphKind(Graph.fromEdges), source, options) as Promise<Graph<W>>;
  }

  /** Gives a snapshot's bytes, or writes them to a file, atomically, or to a stream. */
  save<To extends SnapshotDestination | undefined = undefined>(to?: To): Promise<Saved<To>> {
    return saveSnapshot(to, 'Graph', specOf(this.#rows), () =>
      this.run((scratch) => edgesOf(this.#rows, scratch, this.edgeCount)),
    );
  }

  /** The distance of every vertex from `source`, in the type of the weights. */
  shortestPaths<const Options extends PathOptions<W> = PathOptions<W> & { out?: undefined }>(
    source: number,
    options?: Options,
  ): Promise<Paths<W, Options>> {
    return this.run(async (scratch) => {
      checkOptions('shortestPaths', options, ['predecessors', 'delta', 'out']);
      const {
        out,
        delta,
        predecessors = out?.predecessors !== undefined,
      }: PathOptions = options ?? {};
      checkOptions(
        'shortestPaths: out',
        out,
        predecessors ? ['distances', 'predecessors'] : ['distances'],
      );
      checkParameter('predecessors', SWITCH, predecessors);
      if (delta !== undefined) checkParameter('delta', DELTA, delta);
      const rows = this.#rows;
      if (rows.vertexCount === 0) throw new ArgumentError('The graph has no vertex to start from.');
      checkInteger('source', source, 0, rows.vertexCount - 1);
      const result = scratch.output(
        'out.distances',
        rows.isFloat ? 'f32' : 'u32',
        rows.vertexCount,
        out?.distances,
      );
      const before = predecessors
        ? scratch.output('out.predecessors', 'u32', rows.vertexCount, out?.predecessors)
        : undefined;
      const distances = await findDistances(rows, scratch, source, delta ?? 0);
      if (rows.isFloat) await reportFloats(rows, scratch, distances, result as Floats);
      else await reportIntegers(rows, scratch, distances, result as Words);
      if (before) await findPredecessors(rows, scratch, source, distances, before);
      return {
        distances: out?.distances ?? result,
        predecessors: out?.predecessors ?? before,
      } as Paths<W, Options>;
    });
  }

  /** Every maximal clique once, in batches. Directions, loops and repeated edges are ignored. */
  async *maximalCliques(options?: CliqueOptions): AsyncGenerator<CliqueBatch, void> {
    const scratch = new Toolkit(this.device);
    try {
      const search = await this.hold(() => this.#search('maximalCliques', scratch, options));
      for (let found = await search.advance(); found > 0; found = await search.advance()) {
        const vertices = new Uint32Array(found * search.size);
        await search.write(vertices);
        yield { size: search.size, vertices };
      }
    } finally {
      scratch.free();
    }
  }

  countMaximalCliques(options?: CliqueOptions): Promise<number> {
    return this.run(async (scratch) =>
      (await this.#search('countMaximalCliques', scratch, options)).countAll(),
    );
  }

  async #search(where: string, scratch: Toolkit, options?: CliqueOptions): Promise<CliqueSearch> {
    checkOptions(where, options, ['minSize', 'memoryBudget']);
    const { minSize = 1, memoryBudget = USUAL_BUDGET } = options ?? {};
    checkInteger('minSize', minSize, 1, MOST_VERTICES);
    checkInteger('memoryBudget', memoryBudget, 1);
    return startCliques(await simplify(this.#rows, scratch), scratch, minSize, memoryBudget);
  }
}
