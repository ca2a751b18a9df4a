/** Compiles an exported function as a kernel: its parameters become buffers and uniforms. */
import type { FunctionDeclaration, Node, ParameterDeclaration } from 'ts-morph';
import { read } from '../ir/build.js';
import type { BufferResource, Kernel, Parameter, UniformResource, Variable } from '../ir/nodes.js';
import { U32, U8, VOID, isWide } from '../ir/types.js';
import { isBarrier, reaches, rootsOf, statementsIn } from '../ir/walk.js';
import { commentOf, finishBody, plainParameters } from './functions.js';
import { capitalise, safeBufferName, safeName } from './names.js';
import { reject } from './reject.js';
import { compileRequests, findServe } from './requests.js';
import { Scope, type KernelContext, type ModuleContext, type Value } from './scope.js';
import { compileStatements } from './statements.js';
import { declaredType, type DeclaredType } from './types.js';

export class Resources {
  readonly buffers: BufferResource[] = [];
  readonly uniforms: UniformResource[] = [];

  constructor(
    private readonly module: ModuleContext,
    private readonly kernel: KernelContext,
  ) {}

  add(name: string, type: DeclaredType, node: Node, owner = ''): Parameter {
    if (type.kind === 'record') {
      const fields = type.fields.map((field) => this.add(field.name, field.type, field.node, name));
      return { kind: 'record', name, typeName: type.name, fields, view: type.view };
    }
    if (type.kind === 'buffer') {
      const buffer = {
        kind: 'buffer',
        name: this.nameFor(safeBufferName(name), owner),
        element: type.element,
      } as const;
      this.buffers.push(buffer);
      return { kind: 'buffer', name, buffer };
    }
    if (type.kind !== 'scalar' || isWide(type) || type === U8) {
      const fix = 'take u32, i32, f32, boolean, a Buffer, or an interface that holds a Buffer';
      reject(node, 'a kernel cannot take this', fix);
    }
    const uniform = { name: this.nameFor(name, owner), type };
    this.uniforms.push(uniform);
    return { kind: 'uniform', name, uniform };
  }

  private nameFor(plain: string, owner: string): string {
    const { resourceNames } = this.kernel;
    let wanted = resourceNames.has(safeName(plain)) ? owner + capitalise(plain) : plain;
    while (resourceNames.has(this.module.claimResourceName(wanted))) wanted += 'Too';
    const name = this.module.claimResourceName(wanted);
    resourceNames.add(name);
    return name;
  }
}

export function valueOf(parameter: Parameter, path: string): Value {
  if (parameter.kind === 'buffer') return parameter.buffer;
  if (parameter.kind === 'uniform') {
    return { kind: 'uniform', type: parameter.uniform.type, args: [], uniform: parameter.uniform };
  }
  const fields = parameter.fields.map((f) => [f.name, valueOf(f, `${path}.${f.name}`)] as const);
  return { kind: 'record', fields: new Map(fields), id: path, view: parameter.view };
}

export const newKernelContext = (name: string): KernelContext => ({
  name,
  resourceNames: new Set(),
  workgroupArrays: [],
  bindings: new Map(),
});

function indexParameters(node: FunctionDeclaration): ParameterDeclaration[] {
  const parameters = plainParameters(node);
  const [first, second] = parameters.map((parameter) => parameter.getTypeNode()?.getText());
  if (first === 'ItemIndex') return parameters.slice(0, 1);
  if (first === 'GroupIndex' && second === 'LocalIndex') return parameters.slice(0, 2);
  const fix =
    'take `index: ItemIndex` or `group: GroupIndex, lane: LocalIndex`, or do not export it';
  reject(node, 'a kernel starts with its index', fix);
}

export function compileKernel(node: FunctionDeclaration, module: ModuleContext): Kernel {
  const name = node.getNameOrThrow();
  if (!/^[a-z][A-Za-z0-9]*$/.test(name)) {
    reject(node, 'a kernel’s name becomes a symbol and a file name', 'write it in ASCII camelCase');
  }
  const context = newKernelContext(name);
  const indices = indexParameters(node);
  const isGroupKernel = indices.length === 2;
  const resources = new Resources(module, context);
  const parameters = node
    .getParameters()
    .slice(indices.length)
    .map((p) => resources.add(p.getName(), declaredType(p.getTypeNode(), p, new Scope(module)), p));

  const newScope = (own: Variable[], expired?: Scope): Scope => {
    const scope = new Scope(module, {
      returns: VOID,
      parameters: own,
      kernel: context,
      isGroupKernel,
      expired,
    });
    for (const parameter of parameters)
      scope.bind(parameter.name, valueOf(parameter, parameter.name));
    return scope;
  };
  const scope = newScope([]);
  const indexVariables = indices.map((parameter) => {
    const variable = scope.newVariable(parameter.getName(), U32);
    scope.bind(parameter.getName(), read(variable));
    return variable;
  });

  const plainShape = (): Kernel['shape'] => {
    const body = finishBody(compileStatements(node.getStatements(), scope), VOID, node);
    const roots = statementsIn(body).flatMap(rootsOf);
    if (!isGroupKernel && reaches(roots, isBarrier)) {
      reject(node, 'only a workgroup can meet at a barrier', 'take a GroupIndex and a LocalIndex');
    }
    const run = {
      name: 'run',
      comment: '',
      parameters: indexVariables,
      returns: VOID,
      body,
      bound: true,
    };
    return { kind: isGroupKernel ? 'groups' : 'items', run };
  };
  const serve = isGroupKernel ? undefined : findServe(node, module);
  const shape = serve
    ? compileRequests(node, serve, { scope, index: indexVariables[0], newScope })
    : plainShape();
  const { buffers, uniforms } = resources;
  const { workgroupArrays } = context;
  return { name, comment: commentOf(node), parameters, buffers, uniforms, workgroupArrays, shape };
}
