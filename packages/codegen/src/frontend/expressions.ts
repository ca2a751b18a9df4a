/** Compiles expressions, one handler for each kind of syntax. */
import { closestName } from '@warpsmith/runtime/structure';
import {
  Node,
  SyntaxKind,
  type ArrayLiteralExpression,
  type ConditionalExpression,
  type ElementAccessExpression,
  type ImplementedKindToNodeMappings,
  type ObjectLiteralExpression,
  type PropertyAccessExpression,
} from 'ts-morph';
import { element, literal, select, untypedLiteral } from '../ir/build.js';
import type { Expression } from '../ir/nodes.js';
import { BOOL, U32, U8, describeType, type Type } from '../ir/types.js';
import { compileCall } from './calls.js';
import { coerce, requireOrderFree, unify } from './coerce.js';
import { resolveName } from './globals.js';
import { safeName } from './names.js';
import { compileBinary, compileUnary } from './operators.js';
import { reject, rejectConstruct } from './reject.js';
import { isExpression, type Scope, type Value } from './scope.js';
import { methodOf } from './views.js';

type Handler<N> = (node: N, scope: Scope, expected?: Type) => Value;

const HANDLERS: {
  [Kind in keyof ImplementedKindToNodeMappings]?: Handler<ImplementedKindToNodeMappings[Kind]>;
} = {
  [SyntaxKind.NumericLiteral]: (node) => numberLiteral(node.getText()),
  [SyntaxKind.BigIntLiteral]: (node) => numberLiteral(node.getText().slice(0, -1)),
  [SyntaxKind.TrueKeyword]: () => literal(BOOL, true),
  [SyntaxKind.FalseKeyword]: () => literal(BOOL, false),
  [SyntaxKind.StringLiteral]: (node) => ({ kind: 'text', text: node.getLiteralText() }),
  [SyntaxKind.Identifier]: (node, scope) => resolveName(node, scope),
  [SyntaxKind.ParenthesizedExpression]: (node, scope, expected) =>
    compileValue(node.getExpression(), scope, expected),
  [SyntaxKind.PrefixUnaryExpression]: (node, scope) => compileUnary(node, scope),
  [SyntaxKind.BinaryExpression]: (node, scope) => compileBinary(node, scope),
  [SyntaxKind.CallExpression]: (node, scope) => compileCall(node, scope),
  [SyntaxKind.ConditionalExpression]: conditional,
  [SyntaxKind.PropertyAccessExpression]: property,
  [SyntaxKind.ElementAccessExpression]: indexed,
  [SyntaxKind.ObjectLiteralExpression]: structLiteral,
  [SyntaxKind.ArrayLiteralExpression]: wordsLiteral,
};

export function compileValue(node: Node, scope: Scope, expected?: Type): Value {
  const handler = HANDLERS[node.getKind() as keyof typeof HANDLERS] as Handler<Node> | undefined;
  return handler ? handler(node, scope, expected) : rejectConstruct(node);
}

export function compileExpression(node: Node, scope: Scope, expected?: Type): Expression {
  const value = compileValue(node, scope, expected);
  if (isExpression(value)) return value;
  const fixes = { buffer: 'index it', record: 'name one of its fields', text: 'use a number' };
  const fix = (fixes as Record<string, string>)[value.kind] ?? 'call it';
  reject(node, `\`${node.getText()}\` is not a run-time value`, fix);
}

export function compileAs(node: Node, type: Type, scope: Scope): Expression {
  return coerce(compileExpression(node, scope, type), type, node);
}

export function constantOf(node: Node, type: Type, scope: Scope): Expression & { kind: 'literal' } {
  const value = compileAs(node, type, scope);
  if (value.kind === 'literal') return value;
  reject(node, 'this must be known at generation time', 'use a literal or a constant');
}

export const constantNumber = (node: Node, scope: Scope): number =>
  Number(constantOf(node, U32, scope).value);

function numberLiteral(text: string): Expression {
  const digits = text.replaceAll('_', '');
  const isFloat = !/^0x/i.test(digits) && /[.e]/i.test(digits);
  return untypedLiteral(isFloat ? Number(digits) : BigInt(digits));
}

function conditional(node: ConditionalExpression, scope: Scope, expected?: Type): Value {
  const condition = compileAs(node.getCondition(), BOOL, scope);
  const arms = [node.getWhenTrue(), node.getWhenFalse()];
  if (condition.kind === 'literal') {
    return compileValue(arms[condition.value ? 0 : 1], scope, expected);
  }
  if (expected) {
    return select(
      condition,
      compileAs(arms[0], expected, scope),
      compileAs(arms[1], expected, scope),
    );
  }
  const [yes, no] = arms.map((arm) => compileExpression(arm, scope));
  return select(condition, ...unify(yes, no, node));
}

function property(node: PropertyAccessExpression, scope: Scope): Value {
  const owner = compileValue(node.getExpression(), scope);
  const name = node.getName();
  let known: string[] = [];
  if (owner.kind === 'record') {
    if (owner.view && !scope.module.viewId) {
      return methodOf(owner, owner.view, name, node.getNameNode(), scope.module);
    }
    const value = owner.fields.get(name);
    if (value) return value;
    known = [...owner.fields.keys()];
  } else if (isExpression(owner) && owner.type.kind === 'struct') {
    const field = owner.type.fields.find((candidate) => candidate.name === safeName(name));
    if (field) return { kind: 'field', type: field.type, args: [owner], field: field.name };
    known = owner.type.fields.map((candidate) => candidate.name);
  }
  const near = closestName(name, known);
  const fix = near
    ? `did you mean \`${near}\`?`
    : 'only interfaces have fields; pass lengths as u32';
  reject(node.getNameNode(), `\`${node.getExpression().getText()}\` has no field \`${name}\``, fix);
}

function indexed(node: ElementAccessExpression, scope: Scope): Expression {
  const owner = compileValue(node.getExpression(), scope);
  const index = compileAs(node.getArgumentExpressionOrThrow(), U32, scope);
  if (owner.kind === 'buffer') {
    const type = owner.element === U8 ? U32 : owner.element;
    return { kind: 'load', type, args: [index], buffer: owner };
  }
  if (!isExpression(owner) || owner.type.kind !== 'words') {
    reject(node, 'this cannot be indexed', 'index a Buffer or Words');
  }
  if (index.kind === 'literal' && Number(index.value) >= owner.type.length) {
    const fix = `use an index below ${owner.type.length}`;
    reject(node, `${describeType(owner.type)} has no word ${index.value}`, fix);
  }
  requireOrderFree([owner, index], node);
  return element(owner, index);
}

function structLiteral(node: ObjectLiteralExpression, scope: Scope, type?: Type): Expression {
  if (type?.kind !== 'struct') {
    reject(node, 'this object has no declared type', 'annotate it with an interface');
  }
  const given = new Map<string, Node>();
  for (const member of node.getProperties()) {
    if (Node.isShorthandPropertyAssignment(member)) {
      given.set(safeName(member.getName()), member.getNameNode());
    } else if (Node.isPropertyAssignment(member)) {
      given.set(safeName(member.getName()), member.getInitializerOrThrow());
    } else rejectConstruct(member);
  }
  const names = type.fields.map((field) => field.name);
  if (given.size !== names.length || names.some((name) => !given.has(name))) {
    reject(node, `these are not the fields of ${type.name}`, `give exactly ${names.join(', ')}`);
  }
  const args = type.fields.map((field) => compileAs(given.get(field.name)!, field.type, scope));
  requireOrderFree(args, node);
  return { kind: 'construct', type, args };
}

function wordsLiteral(node: ArrayLiteralExpression, scope: Scope): Expression {
  const args = node.getElements().map((word) => compileAs(word, U32, scope));
  if (args.length === 0) reject(node, 'an array needs a word', 'write zero<Words<N>>()');
  requireOrderFree(args, node);
  return { kind: 'construct', type: { kind: 'words', length: args.length }, args };
}
