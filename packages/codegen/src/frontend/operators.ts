/** Type-checks unary and binary operators. */
import { SyntaxKind, type BinaryExpression, type Node, type PrefixUnaryExpression } from 'ts-morph';
import { binary, isComparison, literal, unary } from '../ir/build.js';
import type { BinaryOperator, Expression } from '../ir/nodes.js';
import {
  BOOL,
  I32,
  U32,
  bitsOf,
  describeType,
  isInteger,
  isNumber,
  isSigned,
  isWide,
} from '../ir/types.js';
import { coerce, isUntyped, requireOrderFree, settle, unify } from './coerce.js';
import { compileAs, compileExpression, compileValue } from './expressions.js';
import { reject } from './reject.js';
import type { Scope, Value } from './scope.js';

const RESPELT: Record<string, BinaryOperator> = { '===': '==', '!==': '!=', '>>>': '>>' };
const OPERATORS = new Set('+ - * / % & | ^ << >> == != < <= > >='.split(' '));

export function compileUnary(node: PrefixUnaryExpression, scope: Scope): Expression {
  const token = node.getOperatorToken();
  if (token === SyntaxKind.ExclamationToken) {
    return unary('!', compileAs(node.getOperand(), BOOL, scope));
  }
  const operand = compileExpression(node.getOperand(), scope);
  if (token === SyntaxKind.MinusToken && isNumber(operand.type)) return unary('-', operand);
  if (token === SyntaxKind.TildeToken && isInteger(operand.type)) {
    return unary('~', settle(operand, node));
  }
  const fix = 'use `-` on numbers and `~` on integers; put `++` and `--` in their own statement';
  reject(node, `this operator does not apply to ${describeType(operand.type)} here`, fix);
}

export function compileBinary(node: BinaryExpression, scope: Scope): Value {
  const spelling = node.getOperatorToken().getText();
  if (spelling === '&&' || spelling === '||') {
    const left = compileAs(node.getLeft(), BOOL, scope);
    // The dead side is not compiled: it may name what this spec or target lacks.
    if (left.kind === 'literal' && left.value === (spelling === '||')) return left;
    return binary(spelling, left, compileAs(node.getRight(), BOOL, scope));
  }
  const left = compileValue(node.getLeft(), scope);
  const isEquality = spelling === '===' || spelling === '!==';
  // A spec's constant may be text in one spec and a number in another.
  if (isEquality && left.kind === 'literal') {
    if (node.getRight().isKind(SyntaxKind.StringLiteral)) return literal(BOOL, spelling === '!==');
  }
  if (left.kind === 'text' && isEquality) {
    const right = compileValue(node.getRight(), scope);
    if (right.kind !== 'text') reject(node, 'text compares only with text', 'quote the other side');
    return literal(BOOL, (left.text === right.text) === (spelling === '==='));
  }
  const operand = 'args' in left ? left : compileExpression(node.getLeft(), scope);
  return applyOperator(spelling, operand, compileExpression(node.getRight(), scope), node);
}

export function applyOperator(
  spelling: string,
  left: Expression,
  right: Expression,
  node: Node,
): Expression {
  const operator = RESPELT[spelling] ?? (spelling as BinaryOperator);
  if (!OPERATORS.has(operator)) {
    const fix = /^([-+*/%&|^]|<<|>>>?|)=$/.test(spelling)
      ? 'put the assignment in a statement of its own'
      : 'use + - * / % & | ^ << >> && || or a comparison';
    reject(node, `\`${spelling}\` is outside the kernel subset here`, fix);
  }
  requireOrderFree([left, right], node);
  if (operator === '<<' || operator === '>>') return shift(spelling, operator, left, right, node);

  const exact = isUntyped(left) && isUntyped(right) && left.type === right.type;
  const [a, b] = exact ? [left, right] : unify(left, right, node);
  const fits =
    operator === '==' || operator === '!='
      ? a.type.kind === 'scalar'
      : isComparison(operator) || '+-*/'.includes(operator)
        ? isNumber(a.type)
        : isInteger(a.type);
  if (!fits) {
    const fix = 'apply it to numbers: compare words and fields one at a time';
    reject(node, `\`${spelling}\` does not apply to ${describeType(a.type)}`, fix);
  }
  if (operator === '/' || operator === '%') {
    if (isWide(a.type)) reject(node, 'there is no 64-bit division', 'use shifts or mulHigh');
    if (b.kind === 'literal' && Number(b.value) === 0) {
      reject(node, 'this divides by zero', 'guard it with a constant condition');
    }
    if (operator === '/') requireWholeQuotient(a, b, node);
  }
  const result = binary(operator, a, b);
  if (result.kind === 'literal' && !Number.isFinite(Number(result.value))) {
    reject(node, 'this constant overflows f32', 'use smaller numbers');
  }
  return result;
}

/** With no type to go by, `1 / 2` could be 0 or 0.5. */
function requireWholeQuotient(a: Expression, b: Expression, node: Node): void {
  if (a.kind !== 'literal' || b.kind !== 'literal' || !a.untyped) return;
  if (typeof a.value !== 'bigint' || a.value % (b.value as bigint) === 0n) return;
  const fix = `write ${a.value}.0 for a fraction, or ${a.value < 0n ? 'i' : 'u'}32(${a.value}) to round`;
  reject(node, `${a.value} / ${b.value} is not whole`, fix);
}

function shift(
  spelling: string,
  operator: '<<' | '>>',
  left: Expression,
  right: Expression,
  node: Node,
): Expression {
  const type =
    left.kind === 'literal' && left.type === U32 && Number(left.value) < 0 ? I32 : left.type;
  if (!isInteger(type) || (spelling === '>>>' && isSigned(type))) {
    const fix = 'convert it to u32 or u64 first';
    reject(node, `\`${spelling}\` does not apply to ${describeType(type)}`, fix);
  }
  const exact = isUntyped(left) && isUntyped(right);
  const count = coerce(right, U32, node);
  const bits = exact ? 64 : bitsOf(left.type);
  if (count.kind === 'literal' && Number(count.value) >= bits) {
    reject(node, `a shift by ${count.value} loses every bit`, `shift by less than ${bits}`);
  }
  return exact ? binary(operator, left, right) : binary(operator, settle(left, node), count);
}
