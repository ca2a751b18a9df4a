/** The typing rules: no implicit conversion, except that an untyped constant takes a type. */
import type { Node } from 'ts-morph';
import { literal } from '../ir/build.js';
import type { Expression } from '../ir/nodes.js';
import { F32, I32, U32, describeType, isNumber, sameType, type Type } from '../ir/types.js';
import { hasEffects, reaches, subexpressions } from '../ir/walk.js';
import { reject } from './reject.js';

export const isUntyped = (value: Expression): boolean =>
  value.kind === 'literal' && value.untyped === true;

export function coerce(value: Expression, type: Type, node: Node): Expression {
  const wanted = describeType(type);
  if (value.kind === 'literal' && value.untyped && isNumber(type)) {
    const typed =
      typeof value.value === 'bigint' || type === F32 ? literal(type, value.value) : null;
    if (!typed || (type === F32 ? !Number.isFinite(typed.value) : typed.value !== value.value)) {
      reject(node, `${value.value} does not fit ${wanted}`, 'use a type that holds it');
    }
    return typed;
  }
  if (sameType(value.type, type)) return value;
  const convertible = isNumber(type) && value.type.kind === 'scalar';
  const fix = convertible
    ? `convert it with ${wanted}(…)`
    : wanted === 'boolean'
      ? 'compare it, as in `x !== 0`'
      : `give a ${wanted} here`;
  reject(node, `expected ${wanted}, found ${describeType(value.type)}`, fix);
}

/** Gives a constant that met no type its default: u32, or i32 or f32 where it must be. */
export function settle(value: Expression, node: Node): Expression {
  if (value.kind !== 'literal' || !value.untyped) return value;
  if (typeof value.value === 'number') return coerce(value, F32, node);
  return coerce(value, Number(value.value) < 0 ? I32 : U32, node);
}

export function unify(left: Expression, right: Expression, node: Node): [Expression, Expression] {
  if (!isUntyped(left)) return [left, coerce(right, left.type, node)];
  const { type } = isUntyped(right) && left.type === F32 ? left : settle(right, node);
  return [coerce(left, type, node), coerce(right, type, node)];
}

/** C++ evaluates operands in any order, so one with effects may not stand beside one it can affect. */
export function requireOrderFree(operands: readonly Expression[], node: Node): void {
  const canChange = (operand: Expression): boolean =>
    reaches([operand], (inner) => 'buffer' in inner) ||
    subexpressions(operand).some(
      (inner) =>
        inner.kind === 'variable' && inner.variable.mutated && inner.type.kind !== 'scalar',
    );
  for (const operand of operands.filter(hasEffects)) {
    if (operands.some((other) => other !== operand && canChange(other))) {
      reject(
        node,
        'the result depends on the order of evaluation',
        'give each part its own `const`',
      );
    }
  }
}
