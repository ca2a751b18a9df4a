/** Each target's constants, and how it turns a module of IR into source files. */
import type { CpuModule, CudaModule, Target, WgslModule } from '@warpsmith/runtime/structure';
import type { Module } from '../ir/nodes.js';
import { cppView } from './cpp-view.js';
import type { Render } from './templates.js';
import { wgslView } from './wgsl-view.js';

type Code<M> = M extends unknown ? Omit<M, 'id' | 'kernels'> : never;

export interface Printed {
  readonly code: Code<CpuModule | CudaModule | WgslModule>;
  /** The same code as files for people to read or build, by path. */
  readonly files: ReadonlyMap<string, string>;
}

interface TargetDefinition {
  readonly constants: {
    readonly WORKGROUP_SIZE: number;
    readonly ORDERS_REQUESTS: boolean;
    readonly PUBLISHES_IN_LAUNCH: boolean;
  };
  /** Folders of `templates/targets`. */
  readonly templates: readonly string[];
  print(module: Module, id: string, render: Render): Printed;
}

function printCpp(target: 'cpu' | 'cuda', extension: string): TargetDefinition['print'] {
  return (module, id, render) => {
    const source = render('module', cppView(module, TARGET[target].constants.ORDERS_REQUESTS));
    return { code: { target, source }, files: new Map([[`${id}.${extension}`, source]]) };
  };
}

function printWgsl(module: Module, id: string, render: Render): Printed {
  const shaders: Record<string, { core: string; subgroup?: string }> = {};
  const files = new Map<string, string>();
  for (const kernel of module.kernels) {
    const form = (cooperative: boolean, extension: string): string => {
      const source = render('module', wgslView(kernel, cooperative));
      files.set(`${id}/${kernel.name}.${extension}`, source);
      return source;
    };
    shaders[kernel.name] = { core: form(false, 'wgsl') };
    if (kernel.shape.kind === 'requests')
      shaders[kernel.name].subgroup = form(true, 'subgroup.wgsl');
  }
  return { code: { target: 'wgsl', shaders }, files };
}

export const TARGET: Readonly<Record<Target, TargetDefinition>> = {
  cuda: {
    constants: { WORKGROUP_SIZE: 128, ORDERS_REQUESTS: false, PUBLISHES_IN_LAUNCH: true },
    templates: ['cpp', 'cuda'],
    print: printCpp('cuda', 'cu'),
  },
  wgsl: {
    constants: { WORKGROUP_SIZE: 128, ORDERS_REQUESTS: false, PUBLISHES_IN_LAUNCH: false },
    templates: ['wgsl'],
    print: printWgsl,
  },
  cpu: {
    constants: { WORKGROUP_SIZE: 1, ORDERS_REQUESTS: true, PUBLISHES_IN_LAUNCH: true },
    templates: ['cpp', 'cpu'],
    print: printCpp('cpu', 'cpp'),
  },
};
