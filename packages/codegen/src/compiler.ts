/** Kernel source and constants in, one target's code out. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  catalogKey,
  constantLabel,
  moduleId,
  type KernelModule,
  type ModuleRequest,
  type Target,
} from '@warpsmith/runtime/structure';
import { compileModule } from './frontend/module.js';
import type { ViewFinder } from './frontend/scope.js';
import { Sources } from './frontend/sources.js';
import type { Module, View } from './ir/nodes.js';
import { signatureOf } from './ir/usage.js';
import { TARGET } from './print/targets.js';
import { loadTemplates, type Render } from './print/templates.js';
import type { Structure } from './spec/structures.js';
import type { CheckedSpec } from './spec/validate.js';

/** The build copies `templates/` here, whether this file runs from `src` or from `dist`. */
export const TEMPLATES = fileURLToPath(new URL('../dist/templates', import.meta.url));

const DEFAULT_LANES = 32;

export interface Compiled {
  readonly request: ModuleRequest;
  readonly ir: Module;
  readonly module: KernelModule;
  readonly files: ReadonlyMap<string, string>;
  /** A digest of the kernel sources: a driver takes only kernels of its own revision. */
  readonly revision: string;
}

/** Where a module's source is, and what the output calls it. */
export interface Origin {
  readonly path: string;
  readonly id: string;
  readonly label: string;
  readonly findView?: ViewFinder;
}

/** A request may choose a GPU's workgroup size. */
function constantsOf(request: ModuleRequest, target: Target): (typeof TARGET)[Target]['constants'] {
  const { constants } = TARGET[target];
  const chosen = target === 'cpu' ? undefined : request.constants.WORKGROUP_SIZE;
  return typeof chosen === 'number' ? { ...constants, WORKGROUP_SIZE: chosen } : constants;
}

/** What every template is given. */
export function commonView(request: ModuleRequest, target: Target, origin?: Origin): object {
  return {
    source: origin?.label ?? `${request.source}.ts`,
    spec: Object.entries(request.constants).map(
      ([name, value]) => `${name}=${constantLabel(value)}`,
    ),
    namespace: (origin?.id ?? moduleId(request)).replaceAll('-', '_'),
    groupSize: constantsOf(request, target).WORKGROUP_SIZE,
    lanes: request.constants.LANES ?? DEFAULT_LANES,
  };
}

export class Compiler {
  readonly sources = new Sources();
  private readonly renderers = new Map<Target, Render>();

  /** `sourceRoot` holds the kernel sources, and `templates` the folder `targets`. */
  constructor(
    private readonly sourceRoot = TEMPLATES,
    private readonly templates = TEMPLATES,
  ) {}

  /** `origin` is given for a source outside `sourceRoot`. */
  compile(request: ModuleRequest, target: Target, origin?: Origin): Compiled {
    const { print } = TARGET[target];
    const constants = constantsOf(request, target);
    const entry = origin?.path ?? this.pathOf(request);
    const compileWith = (HAS_WARPS: boolean): Module =>
      compileModule(
        this.sources,
        entry,
        { ...request.constants, ...constants, HAS_WARPS },
        origin?.findView,
      );
    const ir = compileWith(constants.HAS_WARPS);
    const id = origin?.id ?? moduleId(request);
    const common = commonView(request, target, origin);
    const renderer = this.rendererFor(target);
    const render: Render = (name, view) => renderer(name, { ...common, ...view });
    const { code, files, warpKernels } = print(ir, id, render, () => compileWith(true));
    const kernels = Object.fromEntries(
      ir.kernels.map((kernel) => {
        const warped = warpKernels?.find(({ name }) => name === kernel.name);
        const signature = signatureOf(kernel, constants.WORKGROUP_SIZE, warped);
        const hasSubgroupForm = 'shaders' in code && code.shaders[kernel.name].subgroup;
        return [kernel.name, hasSubgroupForm ? { ...signature, cooperative: true } : signature];
      }),
    );
    return {
      request,
      ir,
      module: { id, kernels, ...code },
      files,
      revision: this.revisionOf(entry),
    };
  }

  /** For a structure that has one. */
  viewOf(structure: Structure, values: CheckedSpec['values'], target: Target, spec: string): View {
    const { module, methods } = structure.view!(values, target);
    // The structure's own kernels write the memory that the view reads.
    const revision = this.revisionOf(this.pathOf(structure.modules(values, target)[0]));
    return {
      packageName: structure.packageName,
      className: structure.className!,
      typeArguments: structure.typeArguments.map((name) => String(values[name])),
      spec,
      id: catalogKey(module, target, revision),
      path: this.pathOf(module),
      constants: module.constants,
      methods,
    };
  }

  private pathOf({ source }: ModuleRequest): string {
    return join(this.sourceRoot, `${source}.ts`);
  }

  rendererFor(target: Target): Render {
    const folders = TARGET[target].templates.map((name) => join(this.templates, 'targets', name));
    const render = this.renderers.get(target) ?? loadTemplates(...folders);
    this.renderers.set(target, render);
    return render;
  }

  private revisionOf(entry: string): string {
    const hash = createHash('sha256');
    for (const file of this.sources.closureOf(entry)) {
      hash.update(file.getFullText());
    }
    return hash.digest('hex').slice(0, 12);
  }
}
