import { ArgumentError, type ArrayInput, type ArrayOutput } from '@warpsmith/runtime';
import {
  checkChoice,
  checkInteger,
  checkOptions,
  checkParameter,
} from '@warpsmith/runtime/structure';
import { HASHES, METHODS, listExternal, search, type Method } from './driver/duplicates.js';
import type { Job } from './driver/lists.js';
import { AS_GIVEN, UNORDERED } from './generated/launchers/index.mjs';
import { runJob, type DeviceOption, type Named } from './job.js';

/** These change only the speed. */
interface SearchOptions extends DeviceOption {
  /** Default: `hashFight`. `sort` sorts hashes, and `sortById` the ids themselves. */
  readonly method?: 'hashFight' | 'sort' | 'sortById';
  /** Default: `fnv`. */
  readonly hash?: 'fnv' | 'morton' | 'xor';
  /** For `morton`: x, y and z of each vertex. Without them, it interleaves the ids. */
  readonly points?: ArrayInput<'f32'>;
}

export interface FaceOptions<Out = ArrayOutput<'u32'>> extends SearchOptions {
  /** Of exactly the result's length. */
  readonly out?: Out;
}

interface DuplicateOutputs {
  readonly first?: ArrayOutput<'u32'>;
  readonly repeated?: ArrayOutput<'u8'>;
}

export interface DuplicateOptions<Out = DuplicateOutputs> extends SearchOptions {
  /** The ids in a tuple, from 1 to 4. */
  readonly width: number;
  /** Whether tuples are equal if they have the same ids in any order. Default: true. */
  readonly unordered?: boolean;
  readonly out?: Out;
}

export interface Duplicates<Out = unknown> {
  /** For each tuple, the index of the first that equals it. */
  readonly first: Named<Out, 'first', 'u32'>;
  /** 1 for each tuple that another equals. */
  readonly repeated: Named<Out, 'repeated', 'u8'>;
}

const SEARCH_OPTIONS = ['method', 'hash', 'points', 'device', 'out'];

async function methodOf({ scratch }: Job, options: SearchOptions = {}): Promise<Method> {
  const { method = 'hashFight', hash = 'fnv' } = options;
  checkChoice('method', method, METHODS);
  checkChoice('hash', hash, HASHES);
  if (options.points !== undefined && hash !== 'morton')
    throw new ArgumentError('points are only for the morton hash.');
  const points = await scratch.input('points', 'f32', options.points ?? [], 3);
  return { name: method, hash, points, pointCount: points.length / 3 };
}

/** The faces that only one tetrahedron has. A cell is four vertex ids, and a face three. */
export async function externalFaces<Out extends ArrayOutput<'u32'> = Uint32Array>(
  tetrahedra: ArrayInput<'u32'>,
  options?: FaceOptions<Out>,
): Promise<Out> {
  checkOptions('externalFaces', options, SEARCH_OPTIONS);
  return runJob(options, tetrahedra, async (job) => {
    const cells = await job.scratch.input('tetrahedra', 'u32', tetrahedra, 4);
    const list = await listExternal(job, cells, cells.length / 4, await methodOf(job, options));
    const faces = job.scratch.output('out', 'u32', 3 * list.length, options?.out);
    await job.kernels.writeFaces(list.length, cells, list.items, faces);
    return options?.out ?? faces;
  });
}

/** Finds the equal tuples of a flat array, such as the edges or faces that cells share. */
export async function findDuplicates<Out extends DuplicateOutputs | undefined = undefined>(
  tuples: ArrayInput<'u32'>,
  options: DuplicateOptions<Out>,
): Promise<Duplicates<Out>> {
  checkOptions('findDuplicates', options, [...SEARCH_OPTIONS, 'width', 'unordered']);
  const { width, unordered = true, out } = { ...options };
  checkInteger('width', width, 1, 4);
  checkParameter('unordered', { type: 'boolean', description: '' }, unordered);
  checkOptions('findDuplicates: out', out, ['first', 'repeated']);
  return runJob(options, tuples, async (job) => {
    const ids = await job.scratch.input('tuples', 'u32', tuples, width);
    const count = ids.length / width;
    const first = job.scratch.output('out.first', 'u32', count, out?.first);
    const repeated = job.scratch.output('out.repeated', 'u8', count, out?.repeated);
    const form = unordered ? UNORDERED : AS_GIVEN;
    const found = await search(
      job,
      { ids, width, form, count },
      await methodOf(job, options),
      true,
    );
    await job.kernels.reportDuplicates(count, found.repeated, found.firsts, first, repeated);
    return { first: out?.first ?? first, repeated: out?.repeated ?? repeated };
  });
}
