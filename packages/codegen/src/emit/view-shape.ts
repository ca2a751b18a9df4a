import type { ViewShape } from '@warpsmith/runtime/launchers';
import type { KernelSignature } from '@warpsmith/runtime/structure';
import type { Kernel, Parameter, View } from '../ir/nodes.js';
import { leavesOf } from './launcher-model.js';

/** A structure as one target's form of a kernel takes it. */
export interface ViewUse {
  readonly kernel: Kernel;
  readonly signature: KernelSignature;
  readonly parameter: Parameter & { readonly view?: View };
}

export function viewShape(uses: readonly ViewUse[]): ViewShape {
  const { className, spec } = uses[0].parameter.view!;
  const leaves = ({ parameter }: ViewUse): Parameter[] =>
    leavesOf([parameter]).map((leaf) => leaf.parameter);
  const namesOf = (kind: string): string[] =>
    leaves(uses[0]).flatMap((leaf) => (leaf.kind === kind ? [leaf.name] : []));
  const writes = (use: ViewUse): boolean =>
    leaves(use).some(
      (leaf) =>
        leaf.kind === 'buffer' &&
        use.signature.buffers[use.kernel.buffers.indexOf(leaf.buffer)].access === 'write',
    );
  return {
    className,
    spec,
    views: uses.map(({ parameter }) => parameter.view!.id),
    writes: uses.some(writes),
    buffers: namesOf('buffer'),
    scalars: namesOf('uniform'),
  };
}

export const typeOfView = ({ packageName, className, typeArguments }: View): string =>
  `import('${packageName}').${className}<${typeArguments.map((name) => `'${name}'`).join(', ')}>`;
