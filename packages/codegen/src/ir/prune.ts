import type { Block, Expression, Statement, Variable } from './nodes.js';
import {
  hasEffects,
  mapStatements,
  rootsOf,
  statementsIn,
  subexpressions,
  variableOf,
} from './walk.js';

function readsIn(statement: Statement): Expression[] {
  if (statement.kind !== 'assign') return rootsOf(statement).flatMap(subexpressions);
  // Assigning to `a[i]` reads `i`, but not `a`.
  const assigned = variableOf(statement.place);
  const inPlace = subexpressions(statement.place).filter((node) => variableOf(node) !== assigned);
  return [...inPlace, ...subexpressions(statement.value)];
}

export function variablesRead(block: Block): Set<Variable> {
  const reads = statementsIn(block).flatMap(readsIn);
  return new Set(reads.flatMap((node) => (node.kind === 'variable' ? [node.variable] : [])));
}

const isEmpty = (block: Block): boolean => block.every((s) => s.kind === 'comment');

function pruneOnce(block: Block): Block {
  const live = variablesRead(block);
  // A loop's own header is kept whole, so the variables it names must be too.
  for (const loop of statementsIn(block).filter((statement) => statement.kind === 'loop')) {
    for (const node of [...loop.start, ...loop.update].flatMap(rootsOf).flatMap(subexpressions)) {
      if (node.kind === 'variable') live.add(node.variable);
    }
  }
  const effectsOf = (value: Expression): Block =>
    hasEffects(value) ? [{ kind: 'evaluate', value }] : [];
  const isDead = (variable: Variable): boolean => !live.has(variable) && !variable.byReference;

  return mapStatements(block, (statement) => {
    switch (statement.kind) {
      case 'declare':
        return isDead(statement.variable) ? effectsOf(statement.value) : [statement];
      case 'assign':
        return isDead(variableOf(statement.place)!) ? effectsOf(statement.value) : [statement];
      case 'evaluate':
        return effectsOf(statement.value);
      case 'if':
        return isEmpty(statement.then) && isEmpty(statement.otherwise)
          ? effectsOf(statement.condition)
          : [statement];
      default:
        return [statement];
    }
  });
}

/** Drops the locals and branches that specialisation left unused. */
export function prune(block: Block): Block {
  const pruned = pruneOnce(block);
  return statementsIn(pruned).length < statementsIn(block).length ? prune(pruned) : pruned;
}
