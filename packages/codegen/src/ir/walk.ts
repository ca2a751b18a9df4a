import type { Block, Expression, Func, Statement, Variable } from './nodes.js';

export function blocksOf(statement: Statement): Block[] {
  if (statement.kind === 'if') return [statement.then, statement.otherwise];
  if (statement.kind === 'loop') return [statement.start, statement.update, statement.body];
  return [];
}

export function rootsOf(statement: Statement): Expression[] {
  if (statement.kind === 'assign') return [statement.place, statement.value];
  if ('condition' in statement) return [statement.condition];
  return 'value' in statement && statement.value ? [statement.value] : [];
}

// These fill one list, since the generator walks often, and a copy at each level is costly.
function addStatements(found: Statement[], block: Block): Statement[] {
  for (const statement of block) {
    found.push(statement);
    for (const inner of blocksOf(statement)) addStatements(found, inner);
  }
  return found;
}

function addExpressions(found: Expression[], expressions: readonly Expression[]): Expression[] {
  for (const expression of expressions) {
    found.push(expression);
    addExpressions(found, expression.args);
  }
  return found;
}

export function statementsIn(block: Block): Statement[] {
  return addStatements([], block);
}

export function subexpressions(expression: Expression): Expression[] {
  return addExpressions([], [expression]);
}

export function expressionsIn(block: Block): Expression[] {
  const found: Expression[] = [];
  for (const statement of statementsIn(block)) addExpressions(found, rootsOf(statement));
  return found;
}

/** The given functions and all they call, callees first. */
export function reachableFunctions(roots: readonly Func[]): Func[] {
  const found = new Set<Func>();
  const visit = (func: Func): void => {
    if (found.has(func)) return;
    for (const node of expressionsIn(func.body)) if (node.kind === 'call') visit(node.callee);
    found.add(func);
  };
  roots.forEach(visit);
  return [...found];
}

/** Whether `test` holds anywhere in the expressions or in a function that they call. */
export function reaches(
  expressions: readonly Expression[],
  test: (node: Expression) => boolean,
): boolean {
  const own = addExpressions([], expressions);
  const callees = own.flatMap((node) => (node.kind === 'call' ? [node.callee] : []));
  return (
    own.some(test) || reachableFunctions(callees).some((f) => expressionsIn(f.body).some(test))
  );
}

export function writesMemory(node: Expression): boolean {
  if (node.kind === 'atomic') return !node.name.startsWith('atomicLoad');
  if (node.kind === 'run') return node.source !== undefined;
  return node.kind === 'store' || node.kind === 'tally';
}

/** Comparisons of many of a bucket's words at once. */
export const MASKS = ['equalMask', 'lessMask', 'lowHalfMask', 'highHalfMask'] as const;
export type Mask = (typeof MASKS)[number];

export const isMask = (node: Expression): boolean =>
  node.kind === 'primitive' && MASKS.includes(node.name as Mask);

export const isBarrier = (node: Expression): boolean =>
  node.kind === 'primitive' && node.name.startsWith('barrier');

export function hasEffects(expression: Expression): boolean {
  const changesLocal = subexpressions(expression).some(
    (node) => node.kind === 'call' && node.callee.parameters.some((p) => p.byReference),
  );
  const synchronises = (node: Expression): boolean =>
    isBarrier(node) ||
    ((node.kind === 'primitive' || node.kind === 'run') && node.type.kind === 'void');
  return changesLocal || reaches([expression], (node) => writesMemory(node) || synchronises(node));
}

/** The variable at the root of `a.b[i]`, if there is one. */
export function variableOf(place: Expression): Variable | undefined {
  if (place.kind === 'variable') return place.variable;
  return place.kind === 'field' || place.kind === 'element' ? variableOf(place.args[0]) : undefined;
}

/** Rebuilds a block, innermost statements first. */
export function mapStatements(block: Block, rewrite: (statement: Statement) => Block): Block {
  const inner = (nested: Block): Block => mapStatements(nested, rewrite);
  return block.flatMap((statement) => {
    if (statement.kind === 'if') {
      const { then, otherwise } = statement;
      return rewrite({ ...statement, then: inner(then), otherwise: inner(otherwise) });
    }
    if (statement.kind === 'loop') return rewrite({ ...statement, body: inner(statement.body) });
    return rewrite(statement);
  });
}

/** Rebuilds every expression of a block, innermost first. */
export function mapExpressions(block: Block, rewrite: (node: Expression) => Expression): Block {
  const map = (node: Expression): Expression => rewrite({ ...node, args: node.args.map(map) });
  const mapRoots = (statement: Statement): Statement => {
    if (statement.kind === 'assign') {
      return { ...statement, place: map(statement.place), value: map(statement.value) };
    }
    if (statement.kind === 'loop') {
      const [start, update] = [statement.start.map(mapRoots), statement.update.map(mapRoots)];
      return { ...statement, start, update, condition: map(statement.condition) };
    }
    if (statement.kind === 'if') return { ...statement, condition: map(statement.condition) };
    return 'value' in statement && statement.value
      ? { ...statement, value: map(statement.value) }
      : statement;
  };
  return mapStatements(block, (statement) => [mapRoots(statement)]);
}

/** Whether control can never reach the end of the block. */
export function alwaysLeaves(block: Block): boolean {
  const last = block.at(-1);
  if (!last) return false;
  if (last.kind === 'if') return alwaysLeaves(last.then) && alwaysLeaves(last.otherwise);
  return last.kind === 'return' || last.kind === 'break' || last.kind === 'continue';
}
