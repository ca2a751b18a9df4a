/** Builds CPU modules ahead of time, for machines that have no compiler. */
import { readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { openDevice } from '@warpsmith/runtime';
import { prebuildCpuModule } from '@warpsmith/runtime/node';
import type { Compiled } from './compiler.js';

/** Each is named by a digest of its source. */
const BUILT_MODULE = /^[0-9a-f]{64}\.so$/;

/** Removes the folder's other built modules. */
export async function prebuild(modules: readonly Compiled[], folder: string): Promise<void> {
  const sources = modules.flatMap(({ module }) => (module.target === 'cpu' ? [module.source] : []));
  if (sources.length === 0) return;
  const current = new Set<string>();
  // A build that never leaves this machine needs only its instruction set.
  const only =
    process.env.WARPSMITH_PREBUILD === 'host' ? (await openDevice('cpu')).isa : undefined;
  const work = async (): Promise<void> => {
    for (let source = sources.pop(); source !== undefined; source = sources.pop()) {
      for (const file of await prebuildCpuModule(source, folder, only)) current.add(file);
    }
  };
  await Promise.all(Array.from({ length: Math.ceil(availableParallelism() / 2) }, work));
  for (const file of readdirSync(folder)) {
    if (BUILT_MODULE.test(file) && !current.has(file)) rmSync(join(folder, file));
  }
}
