/** The checks and clean-up that helper functions and kernels share. */
import { Node, type FunctionDeclaration, type ParameterDeclaration } from 'ts-morph';
import { needsBranch } from '../ir/lower-select.js';
import type { Block, Expression } from '../ir/nodes.js';
import { prune } from '../ir/prune.js';
import { VOID, type Type } from '../ir/types.js';
import { alwaysLeaves, subexpressions } from '../ir/walk.js';
import { reject } from './reject.js';

export function plainParameters(node: FunctionDeclaration): ParameterDeclaration[] {
  if (!node.hasBody() || node.isAsync() || node.isGenerator() || node.getTypeParameters().length) {
    reject(node, 'a function is plain and has a body', 'drop `async`, `*` and type parameters');
  }
  for (const parameter of node.getParameters()) {
    if (parameter.isOptional() || !Node.isIdentifier(parameter.getNameNode())) {
      reject(parameter, 'parameters are required and plainly named', 'write `name: type`');
    }
  }
  return node.getParameters();
}

export function commentOf(node: FunctionDeclaration): string {
  return node.getJsDocs().at(-1)?.getDescription().trim() ?? '';
}

export function finishBody(body: Block, returns: Type, node: Node): Block {
  if (returns !== VOID && !alwaysLeaves(body)) {
    reject(node, 'this function can end without a value', 'end it with `return`');
  }
  return prune(body);
}

/** WGSL has no lazy `?:`, so one that needs it must be a whole statement's value to become an `if`. */
export function requireEagerSelects(value: Expression, mayBranch: boolean, node: Node): void {
  if (mayBranch && needsBranch(value)) {
    value.args.forEach((arg, position) => requireEagerSelects(arg, position > 0, node));
  } else if (subexpressions(value).some(needsBranch)) {
    const problem =
      'a `?:` that touches memory, loops or picks a compound value cannot be nested here';
    reject(node, problem, 'give it its own `const` first');
  }
}
