/** Compiles statements, dropping the branches that the spec rules out. */
import {
  Node,
  SyntaxKind,
  type IfStatement,
  type ImplementedKindToNodeMappings,
  type ReturnStatement,
  type VariableDeclarationList,
} from 'ts-morph';
import { read } from '../ir/build.js';
import type { Block, Expression, Statement } from '../ir/nodes.js';
import { BOOL, VOID, type Type } from '../ir/types.js';
import { alwaysLeaves, hasEffects } from '../ir/walk.js';
import { asAssignment, compileAssignment } from './assignments.js';
import { settle } from './coerce.js';
import { compileAs, compileExpression, compileValue } from './expressions.js';
import { requireEagerSelects } from './functions.js';
import { compileFor, compileWhile } from './loops.js';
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
    scope.module.sharing.store(variable, value, initializer);
    scope.bind(node.getName(), read(variable), kind === 'let');
    return [{ kind: 'declare', variable, value }];
  });
}

/** An assignment, an increment or a call. */
export function compileEffect(node: Node, scope: Scope): Block {
  const assignment = asAssignment(node);
  if (assignment) return compileAssignment(assignment, scope);
  const value = compileExpression(node, scope);
  if (!Node.isCallExpression(node)) reject(node, 'this has no effect', 'assign it, or remove it');
  requireEagerSelects(value, false, node);
  return hasEffects(value) ? [{ kind: 'evaluate', value }] : [];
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
  const { returns, parameters } = scope.func!;
  const value = node.getExpression();
  if ((value === undefined) !== (returns === VOID)) {
    reject(
      node,
      'this does not match the return type',
      value ? 'return nothing' : 'return a value',
    );
  }
  if (!value) return [{ kind: 'return' }];
  const result = wholeValue(value, returns, scope);
  scope.module.sharing.leave(parameters, result);
  return [{ kind: 'return', value: result }];
}
