import { multisplit } from '@warpsmith/multisplit';
import type { ArrayInput, ArrayOutput } from '@warpsmith/runtime';
import { checkInteger, checkOptions, typeOfArray } from '@warpsmith/runtime/structure';
import type { Words } from '@warpsmith/toolkit';
import { countUp, type Job } from './driver/lists.js';
import { runJob, type DeviceOption, type Named } from './job.js';

interface BranchOutputs {
  readonly order?: ArrayOutput<'u32'>;
  readonly offsets?: ArrayOutput<'u32'>;
}

export interface BranchOptions<Out = BranchOutputs> extends DeviceOption {
  /** Every branch is below this. Default: 2. */
  readonly branchCount?: number;
  readonly out?: Out;
}

export interface Branches<Out = unknown> {
  /** The elements of branch 0 in order, then those of branch 1, and so on. */
  readonly order: Named<Out, 'order', 'u32'>;
  /** Where each branch starts in `order`, and where the last ends. */
  readonly offsets: Named<Out, 'offsets', 'u32'>;
}

async function idsOf({ kernels, scratch }: Job, branches: unknown): Promise<Words> {
  if (typeOfArray(branches) !== 'u8') return scratch.input('branches', 'u32', branches);
  const bytes = await scratch.input('branches', 'u8', branches);
  const words = await scratch.words(bytes.length);
  await kernels.widen(bytes.length, bytes, words);
  return words;
}

/**
 * Groups elements by the branch that each takes in a kernel. If thread `i` then works on `order[i]`,
 * a warp diverges only where one branch ends and the next begins.
 */
export async function groupByBranch<Out extends BranchOutputs | undefined = undefined>(
  branches: ArrayInput<'u32' | 'u8'>,
  options?: BranchOptions<Out>,
): Promise<Branches<Out>> {
  checkOptions('groupByBranch', options, ['branchCount', 'device', 'out']);
  const { branchCount = 2, out } = options ?? {};
  checkInteger('branchCount', branchCount, 1, 2 ** 16);
  checkOptions('groupByBranch: out', out, ['order', 'offsets']);
  return runJob(options, branches, async (job) => {
    const bucketIds = await idsOf(job, branches);
    const keys = job.scratch.output('out.order', 'u32', bucketIds.length, out?.order);
    const offsets = job.scratch.output('out.offsets', 'u32', branchCount + 1, out?.offsets);
    const { device } = job.scratch;
    await multisplit(await countUp(job, bucketIds.length), {
      device,
      buckets: branchCount,
      bucketIds,
      out: { keys, offsets },
    });
    return { order: out?.order ?? keys, offsets: out?.offsets ?? offsets };
  });
}
