/** Rewrites 64-bit arithmetic as primitives over two words, for targets without such integers. */
import { binary, convert, primitive, unary, zeroOf } from './build.js';
import type { BinaryOperator, Block, Expression, ExpressionOf } from './nodes.js';
import { BOOL, I32, U32, isSigned, isWide } from './types.js';
import { mapExpressions } from './walk.js';

const ARITHMETIC: Partial<Record<BinaryOperator, string>> = {
  '+': 'add64',
  '-': 'subtract64',
  '*': 'multiply64',
  '<<': 'shiftLeft64',
};

function lowerBinary(node: ExpressionOf<'binary'>): Expression {
  const [a, b] = node.args;
  const sign = isSigned(a.type) ? 'Signed' : '';
  const less = (x: Expression, y: Expression): Expression => primitive(`less${sign}64`, BOOL, x, y);
  const arithmetic = ARITHMETIC[node.operator];
  if (arithmetic) return primitive(arithmetic, a.type, a, b);
  switch (node.operator) {
    case '>>':
      return primitive(`shiftRight${sign}64`, a.type, a, b);
    case '==':
      return primitive('equal64', BOOL, a, b);
    case '!=':
      return unary('!', primitive('equal64', BOOL, a, b));
    case '<':
      return less(a, b);
    case '>':
      return less(b, a);
    case '<=':
      return unary('!', less(b, a));
    case '>=':
      return unary('!', less(a, b));
    default:
      // Bitwise operators work on each word alike.
      return node;
  }
}

function lowerConversion({ type, args: [from] }: Expression): Expression {
  if (isWide(type) && isWide(from.type)) return { ...from, type };
  if (isWide(from.type)) return convert(type, primitive('low64', U32, from));
  return from.type === I32
    ? primitive('extendSigned64', type, from)
    : primitive('extend64', type, convert(U32, from));
}

function lower(node: Expression): Expression {
  if (node.kind === 'binary' && isWide(node.args[0].type)) return lowerBinary(node);
  if (node.kind === 'convert' && (isWide(node.type) || isWide(node.args[0].type))) {
    return lowerConversion(node);
  }
  if (!isWide(node.type)) return node;
  if (node.kind === 'unary' && node.operator === '-') {
    return lower(binary('-', zeroOf(node.type), node.args[0]));
  }
  if (node.kind === 'primitive' && (node.name === 'min' || node.name === 'max')) {
    return { ...node, name: `${node.name}${isSigned(node.type) ? 'Signed' : ''}64` };
  }
  return node;
}

export function lowerWideIntegers(block: Block): Block {
  return mapExpressions(block, lower);
}
