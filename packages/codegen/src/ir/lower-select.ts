/** Turns `a ? b : c` into branches where a target's `select`, which evaluates both arms, cannot. */
import { read, zeroOf } from './build.js';
import type { Block, Expression, Statement } from './nodes.js';
import { hasEffects, mapStatements, reaches, statementsIn } from './walk.js';

/** The arm that is not chosen might never leave its loop. */
const callsLoop = (node: Expression): boolean =>
  node.kind === 'call' && statementsIn(node.callee.body).some(({ kind }) => kind === 'loop');

export function needsBranch(node: Expression): boolean {
  if (node.kind !== 'select') return false;
  const arms = node.args.slice(1);
  return (
    node.type.kind !== 'scalar' ||
    node.args.some(hasEffects) ||
    reaches(arms, (inner) => 'buffer' in inner || callsLoop(inner))
  );
}

function branch(value: Expression, finish: (value: Expression) => Statement): Statement {
  if (!needsBranch(value)) return finish(value);
  const [condition, yes, no] = value.args;
  return { kind: 'if', condition, then: [branch(yes, finish)], otherwise: [branch(no, finish)] };
}

/** The front end has checked that such a select is the whole value of its statement. */
export function lowerSelects(block: Block): Block {
  return mapStatements(block, (statement) => {
    if (!('value' in statement) || !statement.value || !needsBranch(statement.value)) {
      return [statement];
    }
    if (statement.kind !== 'declare') {
      return [branch(statement.value, (value) => ({ ...statement, value }))];
    }
    const variable = { ...statement.variable, mutated: true };
    return [
      { kind: 'declare', variable, value: zeroOf(variable.type) },
      branch(statement.value, (value) => ({ kind: 'assign', place: read(variable), value })),
    ];
  });
}
