/** What the drivers of the primitives share. */
import {
  ArgumentError,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { STRETCH_TILE, type Items } from '../generated/multisplit-select.js';
import type { Length } from '../generated/multisplit-split.js';
import { wordsOf } from './plan.js';
import type { Scratch } from './scratch.js';

const MOST_GPU_GROUPS = 1024;
const MOST_CPU_GROUPS = 64;
const CPU_SHARE = 2 ** 15;

/** One call on a device. `length` is that of its first argument. */
export interface Job {
  readonly backend: Backend;
  readonly catalog: KernelCatalog;
  readonly scratch: Scratch;
  readonly length: Length;
}

/** An array on the device. One that is left out has the element `none`. */
export interface Column {
  readonly memory: Memory;
  readonly element: string;
}

export async function noColumn(job: Job): Promise<Column> {
  return { memory: await job.scratch.words(0), element: 'none' };
}

export function widthOf(column: Column): number {
  return column.element === 'none' ? 0 : wordsOf(column.element);
}

export function itemsOf(column: Column): Items {
  return { words: column.memory, width: widthOf(column), isFloat: column.element === 'f32' };
}

/** How many workgroups share this many items. */
export function groupsFor(job: Job, items: number): number {
  const onCpu = job.backend.target === 'cpu';
  const wanted = Math.ceil(items / (onCpu ? CPU_SHARE : STRETCH_TILE));
  return Math.max(1, Math.min(wanted, onCpu ? MOST_CPU_GROUPS : MOST_GPU_GROUPS));
}

/** Throws if a check has counted anything. A recording cannot know, and leaves that to its user. */
export async function refuseInvalid(job: Job, invalid: Memory, what: string): Promise<void> {
  if (job.backend.records) return;
  const count = (await job.backend.readWords(invalid, 0, 1))[0];
  if (count > 0) throw new ArgumentError(`${what}, in ${count} of the items.`);
}
