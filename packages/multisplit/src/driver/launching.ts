/** How work is shared among workgroups, and how a check on the device becomes an error. */
import { ArgumentError, type Backend, type Memory } from '@warpsmith/runtime/structure';

/** Bounds the counters, and keeps any length within one dimension of a dispatch. */
const MOST_GPU_GROUPS = 1024;
/** A software adapter has few cores, and pays dearly to start a workgroup. */
const MOST_SOFTWARE_GROUPS = 16;
const MOST_CPU_GROUPS = 64;
const CPU_SHARE = 2 ** 15;

/** How many workgroups share this many items, which a GPU takes `tile` at a time. */
export function groupCount(backend: Backend, items: number, tile: number): number {
  const onCpu = backend.target === 'cpu';
  const wanted = Math.ceil(items / (onCpu ? CPU_SHARE : tile));
  const mostOnGpu = backend.software ? MOST_SOFTWARE_GROUPS : MOST_GPU_GROUPS;
  return Math.max(1, Math.min(wanted, onCpu ? MOST_CPU_GROUPS : mostOnGpu));
}

/** Throws if a check has counted anything. A recording cannot know, and leaves that to its user. */
export async function refuseCounted(
  backend: Backend,
  invalid: Memory,
  what: string,
): Promise<void> {
  if (backend.records) return;
  const count = (await backend.readWords(invalid, 0, 1))[0];
  if (count > 0) throw new ArgumentError(`${what}, in ${count} of the items.`);
}
