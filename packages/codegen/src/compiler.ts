/** Kernel source and constants in, one target's code out. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  constantLabel,
  moduleId,
  type KernelModule,
  type ModuleRequest,
  type Target,
} from '@warpsmith/runtime/structure';
import { compileModule } from './frontend/module.js';
import { Sources } from './frontend/sources.js';
import type { Module } from './ir/nodes.js';
import { signatureOf } from './ir/usage.js';
import { TARGET } from './print/targets.js';
import { loadTemplates, type Render } from './print/templates.js';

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
}

/** What every template is given. */
export function commonView(request: ModuleRequest, target: Target, origin?: Origin): object {
  return {
    source: origin?.label ?? `${request.source}.ts`,
    spec: Object.entries(request.constants).map(
      ([name, value]) => `${name}=${constantLabel(value)}`,
    ),
    namespace: (origin?.id ?? moduleId(request)).replaceAll('-', '_'),
    groupSize: TARGET[target].constants.WORKGROUP_SIZE,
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
    const { constants, print } = TARGET[target];
    const entry = origin?.path ?? join(this.sourceRoot, `${request.source}.ts`);
    const compileWith = (HAS_WARPS: boolean): Module =>
      compileModule(this.sources, entry, { ...request.constants, ...constants, HAS_WARPS });
    const ir = compileWith(constants.HAS_WARPS);
    const id = origin?.id ?? moduleId(request);
    const common = commonView(request, target, origin);
    const renderer = this.rendererFor(target);
    const render: Render = (name, view) => renderer(name, { ...common, ...view });
    const { code, files } = print(ir, id, render, () => compileWith(true));
    const kernels = Object.fromEntries(
      ir.kernels.map((kernel) => {
        const signature = signatureOf(kernel, constants.WORKGROUP_SIZE);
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

  private rendererFor(target: Target): Render {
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
