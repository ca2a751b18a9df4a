/** Compact, unique and gather. */
import { loadKernels, type Memory } from '@warpsmith/runtime/structure';
import {
  KEEP_BY_BYTE,
  KEEP_BY_WORD,
  KEEP_HEADS,
  SelectKernels,
  type Items,
  type Selection,
} from '../generated/multisplit-select.js';
import type { Length } from '../generated/multisplit-split.js';
import { groupsFor, itemsOf, type Column, type Job } from './job.js';
import { openPrefix } from './prefix.js';
import { selectModule } from './primitive-modules.js';
import { refuseCounted } from './launching.js';

export async function openSelect(job: Job): Promise<SelectKernels> {
  return await loadKernels(job.backend, SelectKernels, selectModule(), job.catalog);
}

/** Items that have been counted, and can now be written. */
export class Kept {
  constructor(
    private readonly job: Job,
    private readonly kernels: SelectKernels,
    private readonly selection: Selection,
  ) {}

  async readCount(): Promise<number> {
    return (await this.job.backend.readWords(this.selection.starts, this.selection.groups, 1))[0];
  }

  async write(out: Memory, count: Memory): Promise<void> {
    const groups = this.selection.groups;
    await this.kernels.writeKept(groups, this.job.length, this.selection, out, count);
  }
}

/** Keeps the items whose flag, a byte or a `u32`, is not 0; without flags, the first of each run. */
export async function keep(job: Job, items: Column, flags: Column): Promise<Kept> {
  return await keepItems(job, itemsOf(items), flags);
}

/** Likewise for items of any width. */
export async function keepItems(job: Job, items: Items, flags: Column): Promise<Kept> {
  const kernels = await openSelect(job);
  const groups = groupsFor(job, job.length.limit);
  const none = await job.scratch.words(0);
  const byFlag = flags.element === 'u32' ? KEEP_BY_WORD : KEEP_BY_BYTE;
  const rule = flags.element === 'none' ? KEEP_HEADS : byFlag;
  const selection: Selection = {
    items,
    rule,
    byteFlags: rule === KEEP_BY_BYTE ? flags.memory : none,
    wordFlags: rule === KEEP_BY_WORD ? flags.memory : none,
    starts: await job.scratch.words(groups + 1),
    groups,
  };
  await kernels.countKept(groups, job.length, selection);
  const prefix = await openPrefix(job.backend, job.catalog);
  await prefix.scan(selection.starts, groups + 1);
  return new Kept(job, kernels, selection);
}

/** A device count is that of the indices. `invalid[0]` must start at 0. */
export async function gather(
  job: Job,
  values: Column,
  indices: Memory,
  limit: number,
  out: Memory,
  invalid: Memory,
): Promise<void> {
  const what = `indices must be below the length of values (${job.length.limit}), but are not`;
  await gatherOrRefuse(job, values, indices, limit, out, invalid, what);
}

/** `what` starts the message for indices out of range. */
export async function gatherOrRefuse(
  job: Job,
  values: Column,
  indices: Memory,
  limit: number,
  out: Memory,
  invalid: Memory,
  what: string,
): Promise<void> {
  const kernels = await openSelect(job);
  const length: Length = { counter: job.length.counter, counted: job.length.counted, limit };
  const available = job.length.limit;
  await kernels.gatherItems(limit, length, indices, itemsOf(values), available, out, invalid);
  await refuseCounted(job.backend, invalid, what);
}
