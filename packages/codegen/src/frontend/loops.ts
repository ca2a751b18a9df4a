/** Compiles loops, unrolling short ones with constant bounds. */
import { Node, SyntaxKind, type ForStatement, type WhileStatement } from 'ts-morph';
import { literal } from '../ir/build.js';
import { needsBranch } from '../ir/lower-select.js';
import type { Block, Expression, Statement } from '../ir/nodes.js';
import { BOOL } from '../ir/types.js';
import { alwaysLeaves, hasEffects, rootsOf, statementsIn } from '../ir/walk.js';
import { asAssignment } from './assignments.js';
import { reject } from './reject.js';
import type { Scope } from './scope.js';
import { compileCondition, compileEffect, compileStatement, declare } from './statements.js';

const MAX_UNROLLED_ROUNDS = 8n;

export function compileWhile(node: WhileStatement, scope: Scope): Block {
  const condition = compileCondition(node.getExpression(), scope);
  if (condition.kind === 'literal' && !condition.value) return [];
  const body = compileStatement(node.getStatement(), scope.nested());
  return [{ kind: 'loop', start: [], update: [], condition, body }];
}

export function compileFor(node: ForStatement, outer: Scope): Block {
  const scope = outer.nested();
  const [initializer, test, increment] = [
    node.getInitializer(),
    node.getCondition(),
    node.getIncrementor(),
  ];
  const start = !initializer
    ? []
    : Node.isVariableDeclarationList(initializer)
      ? declare(initializer, scope)
      : compileEffect(initializer, scope);
  const condition = test ? compileCondition(test, scope) : literal(BOOL, true);
  const update = increment ? compileEffect(increment, scope) : [];
  if (start.length > 1 || [...start, ...update].flatMap(rootsOf).some(needsBranch)) {
    reject(node, 'this loop header does too much', 'keep one counter, and move the rest out');
  }
  const neverRuns = condition.kind === 'literal' && !condition.value;
  if (neverRuns && start.every((s) => s.kind === 'declare' && !hasEffects(s.value))) return [];

  const rounds = constantRounds(start[0], condition, update[0]);
  if (rounds && Node.isVariableDeclarationList(initializer)) {
    const counter = initializer.getDeclarations()[0].getName();
    if (canUnroll(node.getStatement(), counter)) return unroll(node, counter, rounds, outer);
  }
  const body = compileStatement(node.getStatement(), scope);
  return [{ kind: 'loop', start, update, condition, body }];
}

/** The counter's values, for `let i = A; i < B; i++` with few rounds. */
function constantRounds(
  start: Statement | undefined,
  condition: Expression,
  update: Statement | undefined,
): Expression[] | undefined {
  if (start?.kind !== 'declare' || update?.kind !== 'assign') return undefined;
  const isCounter = (node: Expression): boolean =>
    node.kind === 'variable' && node.variable === start.variable;
  const constantAfter = (node: Expression, operator: string): unknown =>
    node.kind === 'binary' && node.operator === operator && isCounter(node.args[0])
      ? node.args[1].kind === 'literal' && node.args[1].value
      : undefined;
  const first = start.value.kind === 'literal' ? start.value.value : undefined;
  const end = constantAfter(condition, '<');
  if (typeof first !== 'bigint' || typeof end !== 'bigint') return undefined;
  if (!isCounter(update.place) || constantAfter(update.value, '+') !== 1n) return undefined;
  if (end - first > MAX_UNROLLED_ROUNDS) return undefined;
  const length = Math.max(0, Number(end - first));
  return Array.from({ length }, (_, round) => literal(start.variable.type, first + BigInt(round)));
}

function canUnroll(body: Node, counter: string): boolean {
  const changesCounter = (node: Node): boolean => asAssignment(node)?.target.getText() === counter;
  const jumps = (node: Node): boolean =>
    node.isKind(SyntaxKind.BreakStatement) || node.isKind(SyntaxKind.ContinueStatement);
  return ![body, ...body.getDescendants()].some((node) => jumps(node) || changesCounter(node));
}

function unroll(node: ForStatement, counter: string, rounds: Expression[], outer: Scope): Block {
  const block: Statement[] = [];
  for (const value of rounds) {
    if (alwaysLeaves(block)) break;
    const scope = outer.spliced();
    scope.bind(counter, value);
    const round = compileStatement(node.getStatement(), scope);
    const repeated = statementsIn(block).length > 0;
    block.push(...round.filter((statement) => !repeated || statement.kind !== 'comment'));
  }
  return block;
}
