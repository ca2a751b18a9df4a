/** Cuts a kernel at its `serve` call into the four functions that a schedule drives. */
import { Node, type CallExpression, type FunctionDeclaration } from 'ts-morph';
import { literal, read } from '../ir/build.js';
import type { Block, Expression, Func, RequestShape, Variable } from '../ir/nodes.js';
import { prune } from '../ir/prune.js';
import { BOOL, BUCKET, U32, VOID, type Type } from '../ir/types.js';
import {
  alwaysLeaves,
  isMask,
  mapStatements,
  reachableFunctions,
  reaches,
  rootsOf,
  statementsIn,
  subexpressions,
  writesMemory,
} from '../ir/walk.js';
import { coerce } from './coerce.js';
import { compileExpression, constantNumber } from './expressions.js';
import { requireEagerSelects } from './functions.js';
import { wordBuffer } from './intrinsics.js';
import { reject } from './reject.js';
import type { ModuleContext, Scope } from './scope.js';
import { compileStatements } from './statements.js';

interface KernelScopes {
  /** The kernel's own scope, where its index is bound. */
  readonly scope: Scope;
  readonly index: Variable;
  /** A scope with only the kernel's parameters, for a function whose parameters go in `own`. */
  readonly newScope: (own: Variable[], expired: Scope) => Scope;
}

export function findServe(
  kernel: FunctionDeclaration,
  module: ModuleContext,
): CallExpression | undefined {
  if (module.sources.visibleIn(kernel.getSourceFile()).get('serve') !== 'serve') return undefined;
  return kernel
    .getStatements()
    .map((statement) => Node.isExpressionStatement(statement) && statement.getExpression())
    .find(
      (e): e is CallExpression =>
        !!e && Node.isCallExpression(e) && e.getExpression().getText() === 'serve',
    );
}

const phase = (name: string, parameters: Variable[], returns: Type, body: Block): Func => ({
  name,
  comment: '',
  parameters,
  returns,
  body: prune(body),
  bound: true,
});

/** Compiles `(a, b) => value`, with `own` holding the parameters already bound in `scope`. */
function arrowPhase(name: string, node: Node, types: Type[], own: Variable[], scope: Scope): Func {
  const body = Node.isArrowFunction(node) ? node.getBody() : undefined;
  if (
    !Node.isArrowFunction(node) ||
    Node.isBlock(body) ||
    node.getParameters().length !== types.length
  ) {
    const fix = name === 'step' ? '(seen) => advance(…)' : '(bucket, key) => look(…)';
    reject(node, `\`${name}\` is an arrow function of one expression`, `write \`${fix}\``);
  }
  node.getParameters().forEach((parameter, position) => {
    own.push(scope.newVariable(parameter.getName(), types[position]));
    scope.bind(parameter.getName(), read(own.at(-1)!));
  });
  const result = compileExpression(node.getBody(), scope);
  const value = name === 'step' ? coerce(result, BOOL, node) : result;
  requireEagerSelects(value, true, node);
  if (own.slice(-types.length).some((parameter) => parameter.byReference)) {
    reject(
      node,
      `\`${name}\` changes what the schedule gave it`,
      'change only the request, in `step`',
    );
  }
  return phase(name, own, value.type, [{ kind: 'return', value }]);
}

/** The statements before `serve`, made to fill in the request and say whether there is one. */
function beginPhase(prologue: Block, index: Variable, request: Variable): Func {
  Object.assign(request, { mutated: true, byReference: true });
  const body = mapStatements(prologue, (statement) => {
    if (statement.kind === 'return') return [{ kind: 'return', value: literal(BOOL, false) }];
    if (statement.kind !== 'declare' || statement.variable !== request) return [statement];
    return [{ kind: 'assign', place: read(request), value: statement.value }];
  });
  const end: Block = alwaysLeaves(body) ? [] : [{ kind: 'return', value: literal(BOOL, true) }];
  return phase('begin', [index, request], BOOL, [...body, ...end]);
}

const rootsIn = (block: Block): Expression[] => statementsIn(block).flatMap(rootsOf);

const isCollective = (node: Expression): boolean =>
  node.kind === 'primitive' && node.args[0]?.type === BUCKET;

/** All lanes of a tile must reach each bucket primitive together, and tiles share a subgroup. */
function usesBucketConditionally({ body }: Func): boolean {
  const isLazy = (node: Expression): boolean =>
    node.kind === 'select' ||
    (node.kind === 'binary' && (node.operator === '&&' || node.operator === '||'));
  const branchAt = body.findIndex((statement) => 'condition' in statement);
  const guarded = [
    ...(branchAt < 0 ? [] : rootsIn(body.slice(branchAt))),
    ...rootsIn(body)
      .flatMap(subexpressions)
      .filter(isLazy)
      .flatMap((node) => node.args.slice(1)),
  ];
  return reaches(guarded, isCollective);
}

export function compileRequests(
  kernel: FunctionDeclaration,
  serve: CallExpression,
  { scope, index, newScope }: KernelScopes,
): RequestShape {
  const args = serve.getArguments();
  if (args.length !== 5) {
    reject(serve, 'serve takes 5 arguments', 'pass buckets, bucketWords, request, inspect, step');
  }
  const statements = kernel.getStatements();
  const cut = statements.findIndex((statement) => statement === serve.getParent());
  const prologue = compileStatements(statements.slice(0, cut), scope);

  const given = compileExpression(args[2], scope);
  const request = given.type;
  const fieldType = (name: string): Type | undefined =>
    request.kind === 'struct' ? request.fields.find((f) => f.name === name)?.type : undefined;
  const key = fieldType('key');
  if (
    given.kind !== 'variable' ||
    request.kind !== 'struct' ||
    key?.kind !== 'words' ||
    fieldType('bucket') !== U32
  ) {
    reject(
      args[2],
      'this is not a request',
      'pass a variable with `bucket: u32` and `key: Words<N>`',
    );
  }
  const bucketWords = constantNumber(args[1], scope);
  const withRequest = (): [Variable[], Scope] => {
    const own: Variable[] = [];
    const inner = newScope(own, scope);
    own.push(inner.newVariable(args[2].getText(), request));
    inner.bind(args[2].getText(), read(own[0]));
    return [own, inner];
  };

  const begin = beginPhase(prologue, index, given.variable);
  const inspect = arrowPhase('inspect', args[3], [BUCKET, key], [], newScope([], scope));
  const step = arrowPhase('step', args[4], [inspect.returns], ...withRequest());
  const [own, epilogue] = withRequest();
  const finish = phase('finish', own, VOID, compileStatements(statements.slice(cut + 1), epilogue));
  // Schedules pass the request by reference, whether or not these two change it.
  for (const func of [step, finish]) func.parameters[0].byReference = true;

  if (reaches([...rootsIn(begin.body), ...rootsIn(inspect.body)], writesMemory)) {
    const problem =
      'a schedule may repeat `inspect` and the code before `serve`, so they cannot write';
    reject(serve, problem, 'write in `step` or after `serve`');
  }
  if (reachableFunctions([inspect]).some(usesBucketConditionally)) {
    const problem = 'lanes read a bucket together, so not under or after a run-time condition';
    reject(args[3], problem, 'read the bucket first and choose afterwards');
  }
  const comparesVectors = reaches(rootsIn(inspect.body), isMask);
  if (bucketWords === 0 || (comparesVectors && bucketWords % 4 !== 0)) {
    reject(
      args[1],
      'buckets are loaded in 16-byte vectors',
      'pad the bucket to a multiple of 4 words',
    );
  }
  const buckets = wordBuffer(args[0], scope);
  return { kind: 'requests', buckets, bucketWords, request, key, begin, inspect, step, finish };
}
