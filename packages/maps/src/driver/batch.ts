import type { Backend, Memory } from '@warpsmith/runtime/structure';

/** The requests of one call, as every table's kernels take them. */
export interface Batch {
  readonly keys: Memory;
  readonly ops: Memory;
  readonly mixed: boolean;
  readonly order: Memory;
  readonly reordered: boolean;
}

/** A batch in its own order. Kernels do not read the fields that `keys` stands in for. */
export function plainBatch(keys: Memory): Batch {
  return { keys, ops: keys, mixed: false, order: keys, reordered: false };
}

/** Whether a schedule, other than the slab hash's `adaptive`, has lanes share their requests. */
export function cooperates(backend: Backend, schedule: string): boolean {
  return schedule === 'auto' ? backend.prefersCooperative : schedule === 'cooperative';
}
