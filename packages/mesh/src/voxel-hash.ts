import { ArgumentError, type ArrayInput, type ArrayOutput } from '@warpsmith/runtime';
import {
  checkOptions,
  checkParameter,
  loadSnapshot,
  saveSnapshot,
  type LoadOptions,
  type Saved,
  type SnapshotDestination,
  type SnapshotSource,
} from '@warpsmith/runtime/structure';
import { SlabHash } from '@warpsmith/slabhash';
import { Holder, Toolkit, type Table } from '@warpsmith/toolkit';
import { countUp, type Job } from './driver/lists.js';
import {
  CONNECTIVITIES,
  POINTS_A_VOXEL,
  axesOf,
  countPoints,
  listShared,
  numberVoxels,
  type Voxels,
} from './driver/voxels.js';
import { AXIS_BITS, type Kernels } from './generated/launchers/index.mjs';
import { runJob, type DeviceOption } from './job.js';

export interface VoxelOptions extends DeviceOption {
  /** The edge of a voxel. Voxel 0 starts at the origin. */
  readonly voxelSize: number;
}

const VOXEL_SIZE = { type: 'number', min: 1e-20, max: 1e20, description: '' } as const;

/** The voxels that a point cloud occupies. Their ids count from 0, in the order of x, then y, then z. */
export class VoxelHash extends Holder {
  readonly voxelCount: number;
  readonly #kernels: Kernels;
  readonly #table: SlabHash<'i32'>;
  readonly #voxels: Voxels;

  private constructor(
    kernels: Kernels,
    kept: Toolkit,
    table: SlabHash<'i32'>,
    voxels: Voxels,
    readonly voxelSize: number,
  ) {
    super('VoxelHash', kernels.device, () => [kept.free(), table.dispose()]);
    this.voxelCount = voxels.count;
    this.#kernels = kernels;
    this.#table = table;
    this.#voxels = voxels;
  }

  /** `points` has x, y and z of each. */
  static async fromPoints(points: ArrayInput<'f32'>, options: VoxelOptions): Promise<VoxelHash> {
    checkOptions('VoxelHash.fromPoints', options, ['voxelSize', 'device']);
    checkParameter('voxelSize', VOXEL_SIZE, options?.voxelSize);
    const size = Math.fround(options.voxelSize);
    return runJob(options, points, async (job) => {
      const cloud = await job.scratch.input('points', 'f32', points, 3);
      const count = cloud.length / 3;
      return VoxelHash.#filled(job, size, Math.ceil(count / POINTS_A_VOXEL), (table) =>
        countPoints(job, cloud, count, size, table.writer({ merge: 'sum' }) as Table),
      );
    });
  }

  /** From what `save` wrote. */
  static load(source: SnapshotSource, options?: LoadOptions): Promise<VoxelHash> {
    return loadSnapshot(
      {
        name: 'VoxelHash',
        isApplication: true,
        parameters: { voxelSize: { ...VOXEL_SIZE, min: 0.99e-20, max: 1.01e20, default: 1 } },
        columns: () => ({ voxels: 'i32', counts: 'u32' }),
        restore({ voxels, counts }, { voxelSize, device }) {
          const reach = 2 ** (AXIS_BITS - 1);
          if ((voxels as Int32Array).some((at) => at < -reach || at >= reach))
            throw new ArgumentError('a voxel is over 2^22 from the origin.');
          return runJob({ device }, voxels, (job) =>
            VoxelHash.#filled(job, Math.fround(Number(voxelSize)), counts.length, (table) =>
              table.insert(voxels as Int32Array, counts as Uint32Array),
            ),
          );
        },
      },
      source,
      options,
    );
  }

  /** `fill` gives each voxel its number of points. */
  static async #filled(
    job: Job,
    size: number,
    capacity: number,
    fill: (table: SlabHash<'i32'>) => Promise<void>,
  ): Promise<VoxelHash> {
    const { scratch } = job;
    const table = await SlabHash.create({
      key: 'i32',
      keyLength: 3,
      capacity,
      device: scratch.device,
    });
    const kept = new Toolkit(scratch.device);
    try {
      await fill(table);
      const count = await table.size();
      const out = { keys: await scratch.ints(3 * count), values: await scratch.words(count) };
      await table.entries({ out });
      const entries = { count, coordinates: out.keys, pointCounts: out.values };
      const voxels = await numberVoxels(job, kept, entries, table as Table);
      return new VoxelHash(job.kernels, kept, table, voxels, size);
    } catch (error) {
      kept.free();
      table.dispose();
      throw error;
    }
  }

  /** Gives a snapshot's bytes, or writes them to a file, atomically, or to a stream. */
  save<To extends SnapshotDestination | undefined = undefined>(to?: To): Promise<Saved<To>> {
    return saveSnapshot(to, 'VoxelHash', { voxelSize: this.voxelSize }, async () => {
      const [voxels, counts] = await Promise.all([this.voxels(), this.counts()]);
      return { voxels, counts };
    });
  }

  /** The three coordinates of each voxel. */
  voxels<Out extends ArrayOutput<'i32'> = Int32Array>(options?: {
    readonly out?: Out;
  }): Promise<Out> {
    return this.#job('voxels', options, [], async (job) => {
      const out = job.scratch.output('out', 'i32', 3 * this.voxelCount, options?.out);
      await job.kernels.pickVoxels(
        this.voxelCount,
        this.#voxels.coordinates,
        await countUp(job, this.voxelCount),
        out,
      );
      return out;
    });
  }

  /** The points in each voxel. */
  counts<Out extends ArrayOutput<'u32'> = Uint32Array>(options?: {
    readonly out?: Out;
  }): Promise<Out> {
    return this.#job('counts', options, [], async (job) => {
      const out = job.scratch.output('out', 'u32', this.voxelCount, options?.out);
      await job.kernels.pickCounts(
        this.voxelCount,
        this.#voxels.pointCounts,
        await countUp(job, this.voxelCount),
        out,
      );
      return out;
    });
  }

  /** The id of each point's voxel, or -1 if that is empty. */
  find<Out extends ArrayOutput<'i32'> = Int32Array>(
    points: ArrayInput<'f32'>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.#job('find', options, [], async ({ kernels, scratch }) => {
      const cloud = await scratch.input('points', 'f32', points, 3);
      const out = scratch.output('out', 'i32', cloud.length / 3, options?.out);
      await kernels.findPoints(out.length, cloud, this.voxelSize, this.#table, out);
      return out;
    });
  }

  /** For each of any voxels, the ids of its 6, 18 or by default 26 neighbours, with -1 for an empty one. */
  neighbours<Out extends ArrayOutput<'i32'> = Int32Array>(
    voxels: ArrayInput<'i32'>,
    options?: { readonly connectivity?: 6 | 18 | 26; readonly out?: Out },
  ): Promise<Out> {
    return this.#job('neighbours', options, ['connectivity'], async ({ kernels, scratch }) => {
      const { connectivity = 26 } = options ?? {};
      checkParameter(
        'connectivity',
        { type: 'choice', choices: CONNECTIVITIES, description: '' },
        connectivity,
      );
      const centres = await scratch.input('voxels', 'i32', voxels, 3);
      const count = centres.length / 3;
      const out = scratch.output('out', 'i32', count * connectivity, options?.out);
      await kernels.findNeighbours(
        count,
        centres,
        axesOf(connectivity),
        connectivity,
        this.#table,
        out,
      );
      return out;
    });
  }

  /** The coordinates of the voxels that both occupy: where two surfaces meet. */
  intersect<Out extends ArrayOutput<'i32'> = Int32Array>(
    other: VoxelHash,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.#job('intersect', options, [], async (job) => {
      if (!(other instanceof VoxelHash) || other.voxelSize !== this.voxelSize) {
        throw new ArgumentError(
          `other must be a VoxelHash with the same voxelSize, ${this.voxelSize}.`,
        );
      }
      const shared = await other.hold(() => listShared(job, this.#voxels, other.#table as Table));
      const out = job.scratch.output('out', 'i32', 3 * shared.length, options?.out);
      await job.kernels.pickVoxels(shared.length, this.#voxels.coordinates, shared.items, out);
      return out;
    });
  }

  #job<Out>(
    where: string,
    options: { readonly out?: Out } | undefined,
    others: string[],
    body: (job: Job) => Promise<unknown>,
  ): Promise<Out> {
    return this.run(async (scratch) => {
      checkOptions(where, options, ['out', ...others]);
      const result = await body({ kernels: this.#kernels, scratch });
      return options?.out ?? (result as Out);
    });
  }
}
