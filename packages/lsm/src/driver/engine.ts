import type { Sorter } from '@warpsmith/maps/driver/sorted';
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';
import type { StackKernels } from '../generated/lsm-stack.js';
import type { Settings } from './plan.js';

/** What every part of one tree's driver works with. */
export interface Engine {
  readonly backend: Backend;
  readonly catalog: KernelCatalog;
  readonly kernels: StackKernels;
  readonly cooperates: boolean;
  readonly sorter: Sorter;
  readonly settings: Settings;
}

/** Sorted entries outside the stack, whose keys are ranks. */
export interface Run {
  readonly keys: Memory;
  readonly values: Memory;
  readonly length: number;
  /** Its marks mean nothing if it has no tombstones. */
  readonly marks: Memory;
  readonly tombstones: number;
}
