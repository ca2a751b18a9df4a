/** Constructors of expressions. Each folds what is constant, with the targets' own arithmetic. */
import type {
  BinaryOperator,
  ComparisonOperator,
  Expression,
  Literal,
  UnaryOperator,
  Variable,
} from './nodes.js';
import { BOOL, F32, U32, bitsOf, isInteger, isSigned, sameType, type Type } from './types.js';
import { hasEffects } from './walk.js';

export function literal(type: Type, value: Literal['value']): Literal {
  const base = { kind: 'literal', type, args: [] } as const;
  if (type === BOOL) return { ...base, value: Boolean(value) };
  if (type === F32) return { ...base, value: Math.fround(Number(value)) };
  const wrap = isSigned(type) ? BigInt.asIntN : BigInt.asUintN;
  return { ...base, value: wrap(bitsOf(type), BigInt(value)) };
}

export function untypedLiteral(value: bigint | number): Literal {
  const type = typeof value === 'number' ? F32 : U32;
  return { kind: 'literal', type, args: [], value, untyped: true };
}

export function zeroOf(type: Type): Expression {
  return type.kind === 'scalar' ? literal(type, 0) : { kind: 'construct', type, args: [] };
}

export function read(variable: Variable): Expression {
  return { kind: 'variable', type: variable.type, args: [], variable };
}

const BIT_FUNCTIONS: Record<string, ((...words: bigint[]) => bigint | number) | undefined> = {
  popcount: (bits) => bits.toString(2).replaceAll('0', '').length,
  lowestBit: (bits) => 31 - Math.clz32(Number(bits & -bits)),
  mulHigh: (a, b) => (a * b) >> 32n,
};

export function primitive(name: string, type: Type, ...args: Expression[]): Expression {
  const compute = BIT_FUNCTIONS[name];
  if (compute && args.every((arg) => arg.kind === 'literal')) {
    return literal(type, compute(...args.map((arg) => arg.value as bigint)));
  }
  return { kind: 'primitive', type, args, name };
}

/** Between u32 and f32. */
export function bitsAs(type: Type, operand: Expression): Expression {
  if (operand.kind !== 'literal') return { kind: 'bitcast', type, args: [operand] };
  const [From, To] = type === F32 ? [Uint32Array, Float32Array] : [Float32Array, Uint32Array];
  return literal(type, new To(From.of(Number(operand.value)).buffer)[0]);
}

export function unary(operator: UnaryOperator, operand: Expression): Expression {
  if (operand.kind !== 'literal') {
    return { kind: 'unary', type: operand.type, args: [operand], operator };
  }
  const { value } = operand;
  if (typeof value === 'boolean') return literal(BOOL, !value);
  if (operator === '~') return literal(operand.type, ~value);
  return operand.untyped ? untypedLiteral(-value) : literal(operand.type, -value);
}

type Constant = Literal['value'];

const COMPARE: Record<ComparisonOperator, (a: Constant, b: Constant) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export const isComparison = (operator: BinaryOperator): operator is ComparisonOperator =>
  operator in COMPARE;

// JavaScript's operators take two bigints or two numbers alike; tsc can be told only one.
const COMPUTE: Partial<Record<BinaryOperator, (a: bigint, b: bigint) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
};

const ZERO_IS_NEUTRAL = new Set<BinaryOperator>(['+', '-', '|', '^', '<<', '>>']);
const COMMUTES = new Set<BinaryOperator>(['+', '*', '|', '^']);

function isNeutral(operator: BinaryOperator, operand: Expression): boolean {
  if (operand.kind !== 'literal' || !isInteger(operand.type)) return false;
  if (ZERO_IS_NEUTRAL.has(operator)) return operand.value === 0n;
  return (operator === '*' || operator === '/') && operand.value === 1n;
}

function logical(operator: '&&' | '||', left: Expression, right: Expression): Expression {
  const decides = operator === '||';
  if (left.kind === 'literal') return left.value === decides ? left : right;
  if (right.kind === 'literal' && right.value !== decides) return left;
  if (right.kind === 'literal' && !hasEffects(left)) return right;
  return { kind: 'binary', type: BOOL, args: [left, right], operator };
}

/** Nothing unsigned is below zero. Unrolling makes such comparisons, and C++ compilers warn of them. */
function compareWithZero(
  operator: BinaryOperator,
  left: Expression,
  right: Expression,
): Expression | undefined {
  const [zero, other] = operator === '<' || operator === '>=' ? [right, left] : [left, right];
  const orders = isComparison(operator) && operator !== '==' && operator !== '!=';
  if (!orders || zero.kind !== 'literal' || zero.value !== 0n || isSigned(zero.type)) return;
  return hasEffects(other) ? undefined : literal(BOOL, operator.endsWith('='));
}

/** Operands have one type, a shift's count apart. A constant divisor is not zero. */
export function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  if (operator === '&&' || operator === '||') return logical(operator, left, right);
  if (left.kind === 'literal' && right.kind === 'literal') {
    if (isComparison(operator)) return literal(BOOL, COMPARE[operator](left.value, right.value));
    const value = COMPUTE[operator]!(left.value as bigint, right.value as bigint);
    return left.untyped && right.untyped ? untypedLiteral(value) : literal(left.type, value);
  }
  if (isNeutral(operator, right)) return left;
  if (COMMUTES.has(operator) && isNeutral(operator, left)) return right;
  const type = isComparison(operator) ? BOOL : left.type;
  return (
    compareWithZero(operator, left, right) ?? {
      kind: 'binary',
      type,
      args: [left, right],
      operator,
    }
  );
}

export function select(condition: Expression, yes: Expression, no: Expression): Expression {
  return { kind: 'select', type: yes.type, args: [condition, yes, no] };
}

/** Towards zero, and no further than the last f32 that the type holds. */
function truncate(type: Type, value: number): number {
  const [lowest, highest] = isSigned(type) ? [-(2 ** 31), 2 ** 31 - 128] : [0, 2 ** 32 - 256];
  return Math.trunc(Math.min(Math.max(value, lowest), highest));
}

export function convert(type: Type, operand: Expression): Expression {
  if (operand.kind === 'literal') {
    const truncates = operand.type === F32 && type !== F32;
    return literal(type, truncates ? truncate(type, Number(operand.value)) : operand.value);
  }
  return sameType(type, operand.type) ? operand : { kind: 'convert', type, args: [operand] };
}

export function element(words: Expression, index: Expression): Expression {
  if (words.kind === 'construct' && index.kind === 'literal' && !hasEffects(words)) {
    return words.args[Number(index.value)] ?? literal(U32, 0);
  }
  return { kind: 'element', type: U32, args: [words, index] };
}
