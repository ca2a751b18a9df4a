/** Resolves names, and evaluates top-level constants when they are first used. */
import { closestName } from '@warpsmith/runtime/structure';
import { Node, type VariableDeclaration } from 'ts-morph';
import { literal, untypedLiteral } from '../ir/build.js';
import { BOOL, U32 } from '../ir/types.js';
import { coerce } from './coerce.js';
import { compileValue } from './expressions.js';
import { reject } from './reject.js';
import { Scope, idOf, isExpression, type ModuleContext, type Value } from './scope.js';
import { suppliedFunction } from './supplied.js';
import { runTimeType } from './types.js';

export function resolveName(node: Node, scope: Scope): Value {
  const name = node.getText();
  const local = scope.lookup(name);
  if (local) return local;
  if (scope.func?.expired?.lookup(name)) {
    const fix = 'keep it in the request, which `step` and the code after `serve` can read';
    reject(node, `\`${name}\` does not outlive the start of \`serve\``, fix);
  }
  const visible = scope.module.sources.visibleIn(node.getSourceFile());
  const definition = visible.get(name);
  if (typeof definition === 'string') {
    const given = scope.module.constants[definition];
    if (given === undefined) return { kind: 'intrinsic', name: definition };
    const value = literal(typeof given === 'boolean' ? BOOL : U32, Number(given));
    return named(value, name, name, scope.module);
  }
  if (Node.isFunctionDeclaration(definition)) {
    const supplied = definition.hasDeclareKeyword() && suppliedFunction(definition, scope.module);
    return { kind: 'function', declaration: supplied || definition };
  }
  if (Node.isVariableDeclaration(definition)) return moduleConstant(definition, scope.module);
  const near = closestName(name, [...visible.keys()]);
  const fix =
    near && near !== name
      ? `did you mean \`${near}\`?`
      : 'declare or import it: JavaScript’s globals do not exist in kernels';
  reject(node, `\`${name}\` is not defined here`, fix);
}

export function moduleConstant(node: VariableDeclaration, module: ModuleContext): Value {
  const known = module.constantValues.get(node);
  if (known) return known;
  if (module.underway.has(node)) reject(node, 'this constant depends on itself', 'break the cycle');
  module.underway.add(node);
  const scope = new Scope(module);
  const initializer = node.getInitializer();
  let value = initializer ? compileValue(initializer, scope) : specConstant(node, module);
  if (isExpression(value)) {
    if (value.kind !== 'literal') {
      reject(node, 'a top-level constant must fold to a number', 'compute it inside a function');
    }
    const annotation = node.getTypeNode();
    // A constant that may also be text has no type of its own.
    if (annotation && !Node.isUnionTypeNode(annotation))
      value = coerce(value, runTimeType(annotation, node, scope), node);
    value = named(value, node.getName(), idOf(node), module);
  }
  module.underway.delete(node);
  module.constantValues.set(node, value);
  return value;
}

/** Typed numbers keep their name in the output. */
function named(value: Value, name: string, owner: string, module: ModuleContext): Value {
  if (value.kind !== 'literal' || value.untyped || value.type === BOOL) return value;
  return { ...value, name: module.claimName(name, owner) };
}

function specConstant(node: VariableDeclaration, module: ModuleContext): Value {
  const given = module.constants[node.getName()];
  if (given === undefined) {
    const fix = `use one of ${Object.keys(module.constants).join(', ')}, or give it a value`;
    reject(node, `the spec has no constant \`${node.getName()}\``, fix);
  }
  if (typeof given === 'string') return { kind: 'text', text: given };
  if (typeof given === 'boolean') return literal(BOOL, given);
  return untypedLiteral(Number.isInteger(given) ? BigInt(given) : given);
}
