/** What a user's kernels take, as their launchers check it. */
import type { KernelShape, Shape } from '@warpsmith/runtime/launchers';
import type { Compiled } from '../compiler.js';
import { typeOfView, viewShape } from '../emit/view-shape.js';
import { SubsetError } from '../errors.js';
import type { BufferResource, Expression, Kernel, Parameter } from '../ir/nodes.js';
import { bitsOf } from '../ir/types.js';
import { rootsOf, statementsIn } from '../ir/walk.js';
import { variableName } from '../python/text.js';

export interface DocumentedShape extends KernelShape {
  readonly comment: string;
}

/** A member of the loaded object, one that would make it look like a promise, and a CPU module's symbol. */
const TAKEN = ['device', 'then', 'abi'];

/** On the CPU, workgroup memory is on a thread's stack, which may be as small as twice this. */
const MOST_WORKGROUP_BYTES = 256 * 1024;

function checkWorkgroupMemory({ name, workgroupArrays }: Kernel): void {
  let bytes = 0;
  for (const { element, workgroupLength = 0 } of workgroupArrays) {
    bytes +=
      workgroupLength * (element.kind === 'words' ? 4 * element.length : bitsOf(element) / 8);
  }
  if (bytes <= MOST_WORKGROUP_BYTES) return;
  throw new SubsetError(
    `${name} has ${bytes} bytes of workgroup memory, but a kernel has at most 256 KiB. Use a Buffer.`,
  );
}

/** The parts of an expression that are evaluated whatever their values. */
function sureParts(node: Expression): Expression[] {
  const isLazy =
    node.kind === 'select' || (node.kind === 'binary' && ['&&', '||'].includes(node.operator));
  return [node, ...(isLazy ? node.args.slice(0, 1) : node.args).flatMap(sureParts)];
}

/** The buffers that every invocation is sure to use at its own index. */
function perItemBuffers({ shape }: Kernel): Set<BufferResource> {
  const found = new Set<BufferResource>();
  if (shape.kind !== 'items') return found;
  const [index] = shape.run.parameters;
  for (const statement of shape.run.body) {
    for (const node of rootsOf(statement).flatMap(sureParts)) {
      if (node.kind !== 'load' && node.kind !== 'store' && node.kind !== 'atomic') continue;
      const [place] = node.args;
      if (place.kind === 'variable' && place.variable === index) found.add(node.buffer);
    }
    if (statementsIn([statement]).some(({ kind }) => kind === 'return')) break;
  }
  return found;
}

/** These names are printed in both languages, so they keep to what both can spell. */
function checkNames(where: string, parameters: readonly { name: string }[]): void {
  const spellings = new Map<string, string>();
  for (const { name } of parameters) {
    if (!/^_?[A-Za-z][A-Za-z0-9_]*$/.test(name)) {
      throw new SubsetError(
        `${where}: a launcher cannot take the name ${JSON.stringify(name)}. Use ASCII letters, digits and _.`,
      );
    }
    const twin = spellings.get(variableName(name));
    if (twin)
      throw new SubsetError(`${where}: Python spells ${twin} and ${name} alike. Rename one.`);
    spellings.set(variableName(name), name);
  }
}

const columnsOf = <T>(rows: readonly (readonly T[])[]): T[][] =>
  rows[0].map((_, i) => rows.map((row) => row[i]));

/** `forms` is one kernel as each target compiled it. */
function shapeOf(forms: readonly Kernel[], modules: readonly Compiled[]): DocumentedShape {
  const [kernel] = forms;
  const signatures = modules.map(({ module }) => module.kernels[kernel.name]);
  if (TAKEN.includes(kernel.name)) {
    throw new SubsetError(`A kernel cannot be called ${kernel.name}. Rename it.`);
  }
  forms.forEach(checkWorkgroupMemory);
  const perItem = forms.map(perItemBuffers);
  // `twins` is one parameter of each form.
  const describe = (twins: readonly Parameter[]): Shape => {
    const [parameter] = twins;
    const { name } = parameter;
    if (parameter.kind === 'record' && parameter.view) {
      const uses = forms.map((form, i) => ({
        kernel: form,
        signature: signatures[i],
        parameter: twins[i],
      }));
      return { kind: 'structure', name, ...viewShape(uses), type: typeOfView(parameter.view) };
    }
    if (parameter.kind === 'record') {
      checkNames(parameter.typeName, parameter.fields);
      return {
        kind: 'record',
        name,
        fields: columnsOf(twins.map((twin) => (twin as typeof parameter).fields)).map(describe),
      };
    }
    if (parameter.kind === 'uniform') {
      return { kind: 'scalar', name, type: parameter.uniform.type.name as 'u32' };
    }
    const { element } = parameter.buffer;
    const position = kernel.buffers.indexOf(parameter.buffer);
    return {
      kind: 'buffer',
      name,
      type: element.kind === 'words' ? 'u32' : (element.name as 'u32'),
      width: element.kind === 'words' ? element.length : 1,
      writes: signatures.some(({ buffers }) => buffers[position].access === 'write'),
      perItem: forms.every((form, i) => perItem[i].has(form.buffers[position])),
    };
  };
  checkNames(kernel.name, kernel.parameters);
  return {
    name: kernel.name,
    comment: kernel.comment,
    takesGroups: kernel.shape.kind === 'groups',
    parameters: columnsOf(forms.map((form) => form.parameters)).map(describe),
  };
}

/** `modules` is one file, compiled for each target. */
export function shapesOf(modules: readonly Compiled[]): DocumentedShape[] {
  return columnsOf(modules.map(({ ir }) => ir.kernels)).map((forms) => shapeOf(forms, modules));
}
