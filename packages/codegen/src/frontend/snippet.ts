/** A view's methods alone, as a kernel that only names them, for a shader that is written by hand. */
import type { Func, Kernel, View } from '../ir/nodes.js';
import { VOID } from '../ir/types.js';
import { compileMethod } from './calls.js';
import { Resources, newKernelContext, valueOf } from './kernels.js';
import { ModuleContext, type Constants } from './scope.js';
import type { Sources } from './sources.js';
import { viewType } from './types.js';
import { fieldsOfView, methodOf } from './views.js';

export function compileSnippet(
  sources: Sources,
  view: View,
  constants: Constants,
  prefix: string,
): Kernel {
  const module = ModuleContext.prefixed(sources, constants, prefix);
  const context = newKernelContext('snippet');
  const resources = new Resources(module, context);
  const node = fieldsOfView(view, module);
  const parameter = resources.add('view', viewType(view, module), node);
  const body = Object.keys(view.methods).map((name) => {
    const method = methodOf(valueOf(parameter, 'view'), view, name, node, module);
    const callee = { ...compileMethod(method, context), name: prefix + name };
    return {
      kind: 'evaluate',
      value: { kind: 'call', type: callee.returns, args: [], callee },
    } as const;
  });
  const run: Func = { name: 'run', comment: '', parameters: [], returns: VOID, body, bound: true };
  const { buffers, uniforms } = resources;
  const shape = { kind: 'items', run } as const;
  return {
    name: 'snippet',
    comment: '',
    parameters: [parameter],
    buffers,
    uniforms,
    workgroupArrays: [],
    shape,
  };
}
