import type { ArrayInput, ArrayOutput, DeviceChoice, HostArray } from '@warpsmith/runtime';

export type WeightType = 'u32' | 'f32';

export interface GraphOptions<Weights = ArrayInput<WeightType>> {
  /** Not negative. A plain array is `u32` if all are integers, and otherwise `f32`. By default each is 1. */
  readonly weights?: Weights;
  /** Default: false, so that each edge leads both ways. */
  readonly directed?: boolean;
  /** By default, one more than the largest id. */
  readonly vertexCount?: number;
  /** Default: that of a `DeviceArray` given first, else `auto`. */
  readonly device?: DeviceChoice;
}

/** The type of the distances that these weights give. */
export type WeightOf<Weights> = Weights extends Float32Array | { readonly type: 'f32' }
  ? 'f32'
  : Weights extends readonly number[]
    ? WeightType
    : 'u32';

export interface PathOptions<W extends WeightType = WeightType> {
  /** Whether to find the paths too, and not only their lengths. */
  readonly predecessors?: boolean;
  /** The width of a bucket, which changes only the speed. By default, the mean weight over a mean degree. */
  readonly delta?: number;
  readonly out?: {
    readonly distances?: ArrayOutput<W>;
    readonly predecessors?: ArrayOutput<'u32'>;
  };
}

export interface Paths<W extends WeightType = WeightType, Options = unknown> {
  /** `UNREACHED` where there is no path, or for `f32` infinity. */
  readonly distances: Options extends { out: { distances: infer Given } } ? Given : HostArray<W>;
  /** The vertex before each on a shortest path: for the source itself, and with no path `UNREACHED`. */
  readonly predecessors: Options extends { out: { predecessors: infer Given } }
    ? Given
    : Options extends { predecessors: true }
      ? Uint32Array
      : Uint32Array | undefined;
}

export interface CliqueOptions {
  /** Default: 1, so that a vertex with no neighbour is a clique. */
  readonly minSize?: number;
  /** The most bytes that the search holds beside its copy of the graph. Default: 256 MiB. */
  readonly memoryBudget?: number;
}

/** Cliques of one size. Each is `size` ascending ids in `vertices`. */
export interface CliqueBatch {
  readonly size: number;
  readonly vertices: Uint32Array;
}
