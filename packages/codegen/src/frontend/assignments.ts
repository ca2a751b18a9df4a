/** Compiles assignments and increments. */
import { Node, SyntaxKind } from 'ts-morph';
import { untypedLiteral } from '../ir/build.js';
import type { Block, Expression, Variable } from '../ir/nodes.js';
import { VOID } from '../ir/types.js';
import { hasEffects, variableOf } from '../ir/walk.js';
import { coerce, requireOrderFree } from './coerce.js';
import { compileExpression } from './expressions.js';
import { requireEagerSelects } from './functions.js';
import { applyOperator } from './operators.js';
import { reject } from './reject.js';
import type { Scope } from './scope.js';

interface Assignment {
  readonly node: Node;
  readonly target: Node;
  /** Empty for a plain `=`. */
  readonly operator: string;
  /** Absent for `++` and `--`. */
  readonly operand?: Node;
}

const withoutParentheses = (node: Node): Node =>
  Node.isParenthesizedExpression(node) ? withoutParentheses(node.getExpression()) : node;

export function asAssignment(node: Node): Assignment | undefined {
  if (Node.isPostfixUnaryExpression(node) || Node.isPrefixUnaryExpression(node)) {
    const token = node.getOperatorToken();
    if (token !== SyntaxKind.PlusPlusToken && token !== SyntaxKind.MinusMinusToken) return;
    const operator = token === SyntaxKind.PlusPlusToken ? '+' : '-';
    return { node, target: withoutParentheses(node.getOperand()), operator };
  }
  if (!Node.isBinaryExpression(node)) return;
  const operator = /^([-+*/%&|^]|<<|>>>?|)=$/.exec(node.getOperatorToken().getText())?.[1];
  if (operator === undefined) return;
  return { node, target: withoutParentheses(node.getLeft()), operator, operand: node.getRight() };
}

/** The variable is changed in place: a field or word is assigned, or a function does that. */
export function markChanged(variable: Variable, node: Node, scope: Scope): void {
  scope.module.sharing.change(variable, node);
  variable.mutated = true;
  if (scope.func?.parameters.includes(variable)) variable.byReference = true;
}

/** Folding turns `[a][0]` into `a`, so only the syntax shows that it is part of a temporary. */
function isStored(node: Node): boolean {
  if (Node.isConditionalExpression(node)) {
    return isStored(node.getWhenTrue()) && isStored(node.getWhenFalse());
  }
  const isPart =
    Node.isPropertyAccessExpression(node) ||
    Node.isElementAccessExpression(node) ||
    Node.isParenthesizedExpression(node);
  return isPart ? isStored(node.getExpression()) : Node.isIdentifier(node);
}

export function compileAssignment(assignment: Assignment, scope: Scope): Block {
  const { node, target, operator, operand } = assignment;
  const place = compileExpression(target, scope);
  const variable = variableOf(place);
  const isWritable =
    place.kind === 'variable'
      ? scope.isAssignable(target.getText())
      : isStored(target) && (variable !== undefined || place.kind === 'load');
  if (!isWritable) {
    const fix = 'assign to a `let`, a field or word of a variable, or a whole buffer element';
    reject(target, `\`${target.getText()}\` cannot be assigned`, fix);
  }
  if (hasEffects(place)) reject(target, 'this index has effects', 'give it its own `const`');
  requireEagerSelects(place, false, target);

  const given: Expression = operand
    ? compileExpression(operand, scope, operator ? undefined : place.type)
    : untypedLiteral(1n);
  const result = operator ? applyOperator(operator, place, given, node) : given;
  const value = coerce(result, place.type, target);
  // TypeScript finds the place before the value, and C++ the value before the place.
  requireOrderFree([...place.args.filter((part) => !isWhole(part, variable)), value], target);
  requireEagerSelects(value, place.kind !== 'load', target);
  if (place.kind === 'load') {
    const args = [place.args[0], value];
    return [{ kind: 'evaluate', value: { kind: 'store', type: VOID, buffer: place.buffer, args } }];
  }
  if (place.kind === 'variable') place.variable.mutated = true;
  else markChanged(variable!, target, scope);
  scope.module.sharing.store(variable!, value, target);
  return [{ kind: 'assign', place, value }];
}

const isWhole = (part: Expression, variable: Variable | undefined): boolean =>
  part.kind === 'variable' && part.variable === variable;
