// The runtime's entry to the generator, for a spec whose kernels were not generated ahead of time.
import type { KernelModule, ModuleRequest, Target } from '@warpsmith/runtime/structure';
import { Compiler } from './compiler.js';

const compiler = new Compiler();
const generated = new Map<string, { module: KernelModule; revision: string }>();

export function generateModule(
  request: ModuleRequest,
  target: Target,
): { module: KernelModule; revision: string } {
  const key = JSON.stringify([target, request]);
  const { module, revision } = generated.get(key) ?? compiler.compile(request, target);
  generated.set(key, { module, revision });
  return { module, revision };
}
