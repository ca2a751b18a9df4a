/** Compiles calls. A function is compiled once for each set of generation-time arguments. */
import type { CallExpression, FunctionDeclaration, Node } from 'ts-morph';
import { read } from '../ir/build.js';
import type { Expression, Func, Variable } from '../ir/nodes.js';
import { describeType, sameType, type Type } from '../ir/types.js';
import { hasEffects } from '../ir/walk.js';
import { markChanged } from './assignments.js';
import { requireOrderFree } from './coerce.js';
import { compileAs, compileValue, constantOf } from './expressions.js';
import { commentOf, finishBody, plainParameters } from './functions.js';
import { compileIntrinsic } from './intrinsics.js';
import { reject } from './reject.js';
import {
  Scope,
  idOf,
  type KernelContext,
  type Method,
  type ModuleContext,
  type Value,
} from './scope.js';
import { compileStatements } from './statements.js';
import { declaredType, isStaticType, runTimeType, type StaticType } from './types.js';

export function compileCall(node: CallExpression, scope: Scope): Value {
  const callee = compileValue(node.getExpression(), scope);
  if (callee.kind === 'intrinsic') return compileIntrinsic(callee.name, node, scope);
  if (callee.kind !== 'function' && callee.kind !== 'method') {
    reject(node, `\`${node.getExpression().getText()}\` is not a function`, 'call a declared one');
  }
  const method = callee.kind === 'method' ? callee : undefined;
  const module = method?.module ?? scope.module;
  const parameters = plainParameters(callee.declaration).slice(method ? 1 : 0);
  const given = node.getArguments();
  if (given.length !== parameters.length) {
    const fix = `pass ${parameters.map((parameter) => parameter.getName()).join(', ') || 'none'}`;
    reject(node, `expected ${parameters.length} arguments, found ${given.length}`, fix);
  }
  const statics = method ? receiverOf(method) : new Map<string, Value>();
  const dynamic: { node: Node; value: Expression }[] = [];
  // The signature's types see the callee's own constants, never the caller's.
  const signature = new Scope(module);
  parameters.forEach((parameter, position) => {
    const type = declaredType(parameter.getTypeNode(), parameter, signature);
    const [name, argument] = [parameter.getName(), given[position]];
    if (isStaticType(type)) {
      statics.set(name, staticArgument(argument, type, scope));
      signature.bind(name, statics.get(name)!);
    } else dynamic.push({ node: argument, value: compileAs(argument, type, scope) });
  });

  const { declaration } = callee;
  const returns = runTimeType(declaration.getReturnTypeNode(), declaration, signature);
  const func = specialise(declaration, statics, returns, module, scope.func?.kernel);
  const args = dynamic.map(({ value }) => value);
  requireOrderFree(args, node);
  func.parameters.forEach((parameter, position) => {
    if (parameter.byReference) passByReference(dynamic[position].node, args, position, scope);
  });
  const [only] = func.body;
  const isConstant = only?.kind === 'return' && only.value?.kind === 'literal';
  if (isConstant && !args.some(hasEffects)) return only.value;
  return { kind: 'call', type: func.returns, args, callee: func };
}

const receiverOf = ({ declaration, receiver }: Method): Map<string, Value> =>
  new Map([[declaration.getParameters()[0].getName(), receiver]]);

/** A method by itself, for code that is not ours to call. */
export function compileMethod(method: Method, kernel: KernelContext): Func {
  const { declaration, module } = method;
  const returns = runTimeType(declaration.getReturnTypeNode(), declaration, new Scope(module));
  return specialise(declaration, receiverOf(method), returns, module, kernel);
}

function passByReference(node: Node, args: Expression[], position: number, scope: Scope): void {
  const argument = args[position];
  const isIn = (other: Expression, variable: Variable): boolean =>
    other.kind === 'variable'
      ? other.variable === variable
      : scope.module.sharing.sourcesOf(other).includes(variable);
  const aliased = (variable: Variable): boolean =>
    args.some((other, i) => i !== position && isIn(other, variable));
  if (argument.kind !== 'variable' || aliased(argument.variable)) {
    reject(node, 'the function changes this argument', 'pass a variable of its own');
  }
  markChanged(argument.variable, node, scope);
}

function staticArgument(node: Node, type: StaticType, scope: Scope): Value {
  if (type.kind === 'constant') return constantOf(node, type.type, scope);
  const value = compileValue(node, scope);
  if (type.kind === 'buffer') {
    if (value.kind === 'buffer' && sameType(value.element, type.element)) return value;
    reject(node, `expected Buffer<${describeType(type.element)}>`, 'pass a buffer of that type');
  }
  // A view's own functions take it by the name of its fields' interface.
  const isOtherView =
    value.kind === 'record' &&
    type.kind === 'record' &&
    !scope.module.viewId &&
    value.view?.id !== type.view?.id;
  if (value.kind === type.kind && !isOtherView) return value;
  const wanted = type.kind === 'record' ? type.name : 'function';
  reject(node, `expected a ${wanted}`, `pass a ${wanted} by its name`);
}

function identify(value: Value): string {
  if (value.kind === 'literal') return String(value.value);
  if (value.kind === 'function') return idOf(value.declaration);
  return value.kind === 'record' ? value.id : value.kind === 'buffer' ? value.name : '';
}

function specialise(
  declaration: FunctionDeclaration,
  statics: ReadonlyMap<string, Value>,
  returns: Type,
  module: ModuleContext,
  callersKernel: KernelContext | undefined,
): Func {
  const values = [...statics.values()];
  const isResource = (value: Value): boolean => value.kind === 'buffer' || value.kind === 'record';
  const kernel = values.some(isResource) ? callersKernel : undefined;
  const key = [idOf(declaration), kernel?.name, ...values.map(identify)].join('|');
  const known = module.functions.get(key);
  if (known) return known;
  if (module.underway.has(declaration)) {
    reject(declaration, 'kernels cannot recurse', 'rewrite the recursion as a loop');
  }
  module.underway.add(declaration);

  const parameters: Variable[] = [];
  const scope = new Scope(module, { returns, parameters, kernel });
  for (const parameter of declaration.getParameters()) {
    const name = parameter.getName();
    if (!statics.has(name)) {
      parameters.push(
        scope.newVariable(name, runTimeType(parameter.getTypeNode(), parameter, scope)),
      );
    }
    scope.bind(name, statics.get(name) ?? read(parameters.at(-1)!));
  }
  const body = finishBody(
    compileStatements(declaration.getStatements(), scope),
    returns,
    declaration,
  );
  module.underway.delete(declaration);

  // Each kernel's first binding of a function keeps the function's own name.
  const ordinal = kernel?.bindings.get(idOf(declaration)) ?? 0;
  kernel?.bindings.set(idOf(declaration), ordinal + 1);
  const owner = kernel ? `${idOf(declaration)}#${ordinal}` : key;
  const name = module.claimName(declaration.getNameOrThrow(), owner);
  const comment = commentOf(declaration);
  const func = { name, comment, parameters, returns, body, bound: kernel !== undefined };
  module.functions.set(key, func);
  return func;
}
