import { Node } from 'ts-morph';
import type { Kernel, Module } from '../ir/nodes.js';
import { moduleConstant } from './globals.js';
import { compileKernel } from './kernels.js';
import { reject } from './reject.js';
import { ModuleContext, type Constants, type ViewFinder } from './scope.js';
import type { Sources } from './sources.js';

/** Compiles every function that `entry` exports as a kernel, specialised by the constants. */
export function compileModule(
  sources: Sources,
  entry: string,
  constants: Constants,
  findView?: ViewFinder,
): Module {
  const module = new ModuleContext(sources, constants, findView);
  const kernels: Kernel[] = [];
  const exportedConstants = new Map<string, number>();
  for (const [name, definition] of sources.exportsOf(sources.open(entry))) {
    if (typeof definition === 'string') continue;
    if (Node.isFunctionDeclaration(definition)) kernels.push(compileKernel(definition, module));
    if (Node.isVariableDeclaration(definition)) {
      const value = moduleConstant(definition, module);
      if (value.kind !== 'literal') continue;
      if (typeof value.value === 'bigint' && !Number.isSafeInteger(Number(value.value))) {
        reject(definition, 'a driver would get this number rounded', 'export its two words');
      }
      exportedConstants.set(name, Number(value.value));
    }
  }
  return { kernels, exportedConstants };
}
