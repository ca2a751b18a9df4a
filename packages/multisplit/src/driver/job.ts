/** What the drivers of the primitives share. */
import { type Backend, type KernelCatalog, type Memory } from '@warpsmith/runtime/structure';
import { STRETCH_TILE, type Items } from '../generated/multisplit-select.js';
import type { Length } from '../generated/multisplit-split.js';
import { groupCount } from './launching.js';
import { wordsOf } from './plan.js';
import type { Scratch } from './scratch.js';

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
  return groupCount(job.backend, items, STRETCH_TILE);
}
