/** Compiles statements, dropping the branches that the spec rules out. */
import {
  Node,
  SyntaxKind,
  type IfStatement,
  type ImplementedKindToNodeMappings,
  type ReturnStatement,
  type VariableDeclarationList,
} from 'ts-morph';
import { read, untypedLiteral } from '../ir/build.js';
import type { Block, Expression, Statement, Variable } from '../ir/nodes.js';
import { BOOL, VOID, type Type } from '../ir/types.js';
import { alwaysLeaves, hasEffects, variableOf } from '../ir/walk.js';
import { coerce, requireOrderFree, settle } from './coerce.js';
import { compileAs, compileExpression, compileValue } from './expressions.js';
import { requireEagerSelects } from './functions.js';
import { compileFor, compileWhile } from './loops.js';
import { applyOperator } from './operators.js';
import { reject, rejectConstruct } from './reject.js';
import { isExpression, type Scope } from './scope.js';
import { runTimeType } from './types.js';

type Handler<N> = (node: N, scope: Scope) => Block;

const HANDLERS: {
  [Kind in keyof ImplementedKindToNodeMappings]?: Handler<ImplementedKindToNodeMappings[Kind]>;
} = {
  [SyntaxKind.Block]: (node, scope) => compileStatements(node.getStatements(), scope.spliced()),
  [SyntaxKind.VariableStatement]: (node, scope) => declare(node.getDeclarationList(), scope),
  [SyntaxKind.ExpressionStatement]: (node, scope) => compileEffect(node.getExpression(), scope),
  [SyntaxKind.IfStatement]: branch,
  [SyntaxKind.ForStatement]: (node, scope) => compileFor(node, scope),
  [SyntaxKind.WhileStatement]: (node, scope) => compileWhile(node, scope),
  [SyntaxKind.ReturnStatement]: leave,
  [SyntaxKind.BreakStatement]: () => [{ kind: 'break' }],
  [SyntaxKind.ContinueStatement]: () => [{ kind: 'continue' }],
};

export function compileStatement(node: Node, scope: Scope): Block {
  const handler = HANDLERS[node.getKind() as keyof typeof HANDLERS] as Handler<Node> | undefined;
  return handler ? handler(node, scope) : rejectConstruct(node);
}

export function compileStatements(nodes: readonly Node[], scope: Scope): Block {
  const block: Statement[] = [];
  for (const node of nodes) {
    if (alwaysLeaves(block)) break;
    const compiled = compileStatement(node, scope);
    if (compiled.length > 0) block.push(...commentsOn(node), ...compiled);
  }
  return block;
}

function commentsOn(node: Node): Block {
  return node.getLeadingCommentRanges().map((range) => ({
    kind: 'comment',
    text: range.getText().replace(/^\/[/*]+ ?|\s*\*\/$/g, ''),
  }));
}

export function compileCondition(node: Node, scope: Scope): Expression {
  const condition = compileAs(node, BOOL, scope);
  requireEagerSelects(condition, false, node);
  return condition;
}

function wholeValue(node: Node, type: Type, scope: Scope): Expression {
  const value = compileAs(node, type, scope);
  requireEagerSelects(value, true, node);
  return value;
}

export function declare(list: VariableDeclarationList, scope: Scope): Block {
  const kind: string = list.getDeclarationKind();
  if (kind !== 'const' && kind !== 'let') reject(list, `\`${kind}\` is not supported`, 'use `let`');
  return list.getDeclarations().flatMap((node): Block => {
    const initializer = node.getInitializer();
    if (!initializer || !Node.isIdentifier(node.getNameNode())) {
      reject(node, 'a variable needs one name and a value', 'write `let name = value`');
    }
    const annotation = node.getTypeNode();
    const given = annotation
      ? compileAs(initializer, runTimeType(annotation, node, scope), scope)
      : compileValue(initializer, scope);
    if (kind === 'const' && (!isExpression(given) || given.kind === 'literal')) {
      scope.bind(node.getName(), given);
      return [];
    }
    if (!isExpression(given) || given.type.kind === 'void' || given.type.kind === 'bucket') {
      reject(initializer, 'a variable cannot hold this', 'use it directly');
    }
    const value = settle(given, initializer);
    requireEagerSelects(value, true, initializer);
    const variable = scope.newVariable(node.getName(), value.type);
    scope.bind(node.getName(), read(variable), kind === 'let');
    return [{ kind: 'declare', variable, value }];
  });
}

export function markMutated(variable: Variable, scope: Scope): void {
  variable.mutated = true;
  if (scope.func?.parameters.includes(variable)) variable.byReference = true;
}

/** An assignment, an increment or a call. */
export function compileEffect(node: Node, scope: Scope): Block {
  if (Node.isPostfixUnaryExpression(node) || Node.isPrefixUnaryExpression(node)) {
    const token = node.getOperatorToken();
    if (token === SyntaxKind.PlusPlusToken || token === SyntaxKind.MinusMinusToken) {
      const operator = token === SyntaxKind.PlusPlusToken ? '+' : '-';
      return assign(node.getOperand(), scope, (old) =>
        applyOperator(operator, old, untypedLiteral(1n), node),
      );
    }
  }
  if (Node.isBinaryExpression(node)) {
    const operator = /^([-+*/%&|^]|<<|>>>?|)=$/.exec(node.getOperatorToken().getText())?.[1];
    if (operator !== undefined) {
      return assign(node.getLeft(), scope, (old) =>
        operator === ''
          ? compileExpression(node.getRight(), scope, old.type)
          : applyOperator(operator, old, compileExpression(node.getRight(), scope), node),
      );
    }
  }
  const value = compileExpression(node, scope);
  if (!Node.isCallExpression(node)) reject(node, 'this has no effect', 'assign it, or remove it');
  requireEagerSelects(value, false, node);
  return hasEffects(value) ? [{ kind: 'evaluate', value }] : [];
}

function assign(target: Node, scope: Scope, compute: (old: Expression) => Expression): Block {
  const place = compileExpression(target, scope);
  const variable = variableOf(place);
  const isConstant = Node.isIdentifier(target) && !scope.isAssignable(target.getText());
  if (isConstant || (!variable && place.kind !== 'load')) {
    const fix = 'assign to a `let`, a field or word of a variable, or a whole buffer element';
    reject(target, `\`${target.getText()}\` cannot be assigned`, fix);
  }
  if (hasEffects(place)) reject(target, 'this index has effects', 'give it its own `const`');
  requireEagerSelects(place, false, target);
  const value = coerce(compute(place), place.type, target);
  if (place.kind === 'load') {
    const args = [place.args[0], value];
    requireOrderFree(args, target);
    requireEagerSelects(value, false, target);
    return [{ kind: 'evaluate', value: { kind: 'store', type: VOID, buffer: place.buffer, args } }];
  }
  requireEagerSelects(value, true, target);
  markMutated(variable!, scope);
  return [{ kind: 'assign', place, value }];
}

function branch(node: IfStatement, scope: Scope): Block {
  const condition = compileCondition(node.getExpression(), scope);
  const arm = (body: Node | undefined, inner: Scope): Block =>
    body ? compileStatement(body, inner) : [];
  if (condition.kind === 'literal') {
    return arm(
      condition.value ? node.getThenStatement() : node.getElseStatement(),
      scope.spliced(),
    );
  }
  const then = arm(node.getThenStatement(), scope.nested());
  return [{ kind: 'if', condition, then, otherwise: arm(node.getElseStatement(), scope.nested()) }];
}

function leave(node: ReturnStatement, scope: Scope): Block {
  const { returns } = scope.func!;
  const value = node.getExpression();
  if ((value === undefined) !== (returns === VOID)) {
    reject(
      node,
      'this does not match the return type',
      value ? 'return nothing' : 'return a value',
    );
  }
  return [
    value ? { kind: 'return', value: wholeValue(value, returns, scope) } : { kind: 'return' },
  ];
}
