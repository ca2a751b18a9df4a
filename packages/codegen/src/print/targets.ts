/** Each target's constants, and how it turns a module of IR into source files. */
import type { CpuModule, CudaModule, Target, WgslModule } from '@warpsmith/runtime/structure';
import type { Kernel, Module } from '../ir/nodes.js';
import { accessOf, usesWarps } from '../ir/usage.js';
import { cppView } from './cpp-view.js';
import type { Render } from './templates.js';
import { wgslView } from './wgsl-view.js';

type Code<M> = M extends unknown ? Omit<M, 'id' | 'kernels'> : never;

export interface Printed {
  readonly code: Code<CpuModule | CudaModule | WgslModule>;
  /** The same code as files for people to read or build, by path. */
  readonly files: ReadonlyMap<string, string>;
  /** The kernels that were compiled again, with warps. */
  readonly warpKernels?: readonly Kernel[];
}

interface TargetDefinition {
  readonly constants: {
    readonly WORKGROUP_SIZE: number;
    readonly ORDERS_REQUESTS: boolean;
    readonly PUBLISHES_IN_LAUNCH: boolean;
    readonly HAS_WARPS: boolean;
  };
  /** Folders of `templates/targets`. */
  readonly templates: readonly string[];
  /** `withWarps` compiles the same source again, for a target that has them only on some devices. */
  print(module: Module, id: string, render: Render, withWarps: () => Module): Printed;
}

function printCpp(target: 'cpu' | 'cuda', extension: string): TargetDefinition['print'] {
  return (module, id, render) => {
    const source = render('module', cppView(module, TARGET[target].constants.ORDERS_REQUESTS));
    return { code: { target, source }, files: new Map([[`${id}.${extension}`, source]]) };
  };
}

function printWgsl(module: Module, id: string, render: Render, withWarps: () => Module): Printed {
  const hasGroups = module.kernels.some(({ shape }) => shape.kind === 'groups');
  const warpKernels = hasGroups ? withWarps().kernels.filter(usesWarps) : [];
  const shaders: Record<string, { core: string; subgroup?: string }> = {};
  const files = new Map<string, string>();
  for (const kernel of module.kernels) {
    const warped = warpKernels.find(({ name }) => name === kernel.name);
    const access = warped && accessOf([kernel, warped]);
    const form = (variant: Kernel, cooperative: boolean): string => {
      const source = render('module', wgslView(variant, cooperative, access));
      const extension = cooperative ? 'subgroup.wgsl' : 'wgsl';
      files.set(`${id}/${kernel.name}.${extension}`, source);
      return source;
    };
    shaders[kernel.name] = { core: form(kernel, false) };
    const subgroup = kernel.shape.kind === 'requests' ? kernel : warped;
    if (subgroup) shaders[kernel.name].subgroup = form(subgroup, true);
  }
  return { code: { target: 'wgsl', shaders }, files, warpKernels };
}

export const TARGET: Readonly<Record<Target, TargetDefinition>> = {
  cuda: {
    constants: {
      WORKGROUP_SIZE: 128,
      ORDERS_REQUESTS: false,
      PUBLISHES_IN_LAUNCH: true,
      HAS_WARPS: true,
    },
    templates: ['cpp', 'cuda'],
    print: printCpp('cuda', 'cu'),
  },
  wgsl: {
    constants: {
      WORKGROUP_SIZE: 128,
      ORDERS_REQUESTS: false,
      PUBLISHES_IN_LAUNCH: false,
      HAS_WARPS: false,
    },
    templates: ['wgsl'],
    print: printWgsl,
  },
  cpu: {
    constants: {
      WORKGROUP_SIZE: 1,
      ORDERS_REQUESTS: true,
      PUBLISHES_IN_LAUNCH: true,
      HAS_WARPS: false,
    },
    templates: ['cpp', 'cpu'],
    print: printCpp('cpu', 'cpp'),
  },
};
