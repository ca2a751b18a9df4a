import type { Grouping } from '@warpsmith/maps/driver/grouping';
import type { Indexing } from '@warpsmith/maps/driver/indexing';
import type { Budget } from '@warpsmith/maps/driver/limits';
import type { Backend } from '@warpsmith/runtime/structure';
import type { EngineKernels } from '../generated/cuckoo-engine.js';
import type { Plan } from './plan.js';
import type { Sizing } from './sizing.js';

/** What every part of one table's driver works with. */
export interface Engine {
  readonly backend: Backend;
  readonly kernels: EngineKernels;
  readonly cooperates: boolean;
  readonly grouping: Grouping;
  readonly indexing: Indexing;
  readonly plan: Plan;
  readonly sizing: Sizing;
  readonly budget: Budget;
}
