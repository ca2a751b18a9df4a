/** Scan, reduce and reduce by key, which all start by folding each workgroup's share. */
import { loadKernels, type Memory } from '@warpsmith/runtime/structure';
import {
  FoldKernels,
  MERGE_MAX,
  MERGE_MIN,
  MERGE_SUM,
  PARTIAL_WORDS,
  type Folding,
} from '../generated/multisplit-fold.js';
import { groupsFor, itemsOf, type Column, type Job } from './job.js';
import { foldModule } from './primitive-modules.js';

export class Folded {
  constructor(
    private readonly job: Job,
    private readonly kernels: FoldKernels,
    private readonly folding: Folding,
    private readonly keys: Column,
  ) {}

  async reduce(out: Memory): Promise<void> {
    await this.kernels.joinTotals(1, this.folding, out, await this.job.scratch.words(1));
  }

  async scan(inclusive: boolean, out: Memory): Promise<void> {
    const groups = this.folding.groups;
    await this.kernels.scanShares(groups, this.job.length, this.folding, inclusive, out);
  }

  async countRuns(count: Memory): Promise<void> {
    await this.kernels.joinTotals(1, this.folding, await this.job.scratch.words(2), count);
  }

  /** The outputs need room for every run. */
  async reduceRuns(keysOut: Memory, valuesOut: Memory): Promise<void> {
    const groups = this.folding.groups;
    const keys = itemsOf(this.keys);
    await this.kernels.reduceRuns(groups, this.job.length, this.folding, keys, keysOut, valuesOut);
  }
}

/** `op` is `sum`, `min` or `max`. The keys are left out for a scan or a reduction of everything. */
export async function fold(job: Job, values: Column, op: string, keys: Column): Promise<Folded> {
  const request = foldModule(values.element);
  const kernels = await loadKernels(job.backend, FoldKernels, request, job.catalog);
  const groups = groupsFor(job, job.length.limit);
  const isSigned = values.element === 'i32' || values.element === 'i64';
  const folding: Folding = {
    values: values.memory,
    op: op === 'sum' ? MERGE_SUM : op === 'min' ? MERGE_MIN : MERGE_MAX,
    flip: isSigned && op !== 'sum' ? 2 ** 31 : 0,
    totals: await job.scratch.words(groups * PARTIAL_WORDS),
    groups,
  };
  await kernels.foldShares(groups, job.length, folding, itemsOf(keys));
  return new Folded(job, kernels, folding, keys);
}
