/** Type-checks calls of the primitives that `kernel.d.ts` declares. */
import type { CallExpression, Node } from 'ts-morph';
import {
  binary,
  bitsAs,
  convert,
  element,
  literal,
  primitive,
  select,
  zeroOf,
} from '../ir/build.js';
import type { BufferResource, Expression } from '../ir/nodes.js';
import {
  BOOL,
  BUCKET,
  F32,
  NUMBER_TYPES,
  U32,
  U64,
  U8,
  VOID,
  bitsOf,
  describeType,
  isNumber,
  isWide,
  sameType,
  type Type,
} from '../ir/types.js';
import { MASKS, hasEffects, reaches } from '../ir/walk.js';
import { requireOrderFree, settle, unify } from './coerce.js';
import { compileAs, compileExpression, compileValue, constantNumber } from './expressions.js';
import { reject } from './reject.js';
import type { Scope, Value } from './scope.js';
import { elementType, runTimeType } from './types.js';

interface Call {
  readonly name: string;
  readonly node: CallExpression;
  readonly args: readonly Node[];
  readonly scope: Scope;
}

interface Intrinsic {
  readonly arity: number;
  readonly compile: (call: Call) => Value;
}

const NEED_PUBLICATION = new Set(['fence', 'refresh', 'atomicLoadPair', 'atomicStorePair']);

function typedArguments(call: Call, types: readonly Type[], skip = 0): Expression[] {
  const values = types.map((type, i) => compileAs(call.args[skip + i], type, call.scope));
  requireOrderFree(values, call.node);
  return values;
}

export function wordBuffer(node: Node, scope: Scope): BufferResource {
  const value = compileValue(node, scope);
  if (value.kind === 'buffer' && value.element === U32) return value;
  reject(node, 'expected Buffer<u32>', 'pass a buffer of u32');
}

const plain = (returns: Type, ...types: Type[]): Intrinsic => ({
  arity: types.length,
  compile: (call) => primitive(call.name, returns, ...typedArguments(call, types)),
});

const atomic = (returns: Type, ...operands: Type[]): Intrinsic => ({
  arity: 2 + operands.length,
  compile: (call) => ({
    kind: 'atomic',
    type: returns,
    name: call.name,
    buffer: wordBuffer(call.args[0], call.scope),
    args: typedArguments(call, [U32, ...operands], 1),
  }),
});

function runBuffer(node: Node, scope: Scope): BufferResource {
  const value = compileValue(node, scope);
  if (value.kind === 'buffer' && value.element !== U8) return value;
  reject(node, 'expected a buffer of whole words', 'pass one that is not Buffer<u8>');
}

function anyBuffer(node: Node, scope: Scope): BufferResource {
  const value = compileValue(node, scope);
  return value.kind === 'buffer' ? value : reject(node, 'expected a buffer', 'pass one');
}

function byteBuffer(node: Node, scope: Scope): BufferResource {
  const value = compileValue(node, scope);
  if (value.kind === 'buffer' && value.element === U8) return value;
  reject(node, 'expected Buffer<u8>', 'pass a buffer of u8');
}

const inspectsRun = (
  bufferOf: typeof runBuffer,
  returns: Type,
  ...operands: Type[]
): Intrinsic => ({
  arity: 1 + operands.length,
  compile: (call) => ({
    kind: 'run',
    type: returns,
    name: call.name,
    buffer: bufferOf(call.args[0], call.scope),
    args: typedArguments(call, operands, 1),
  }),
});

const copiesRun = (returns: Type): Intrinsic => ({
  arity: 5,
  compile: (call) => {
    const [to, at, from, ...rest] = call.args;
    return {
      kind: 'run',
      type: returns,
      name: call.name,
      buffer: runBuffer(to, call.scope),
      source: runBuffer(from, call.scope),
      args: typedArguments({ ...call, args: [at, ...rest] }, [U32, U32, U32]),
    };
  },
});

const CPU_ONLY: Record<string, Intrinsic> = {
  copyWords: copiesRun(VOID),
  streamWords: copiesRun(VOID),
  compressWords: copiesRun(U32),
  equalWords: inspectsRun(runBuffer, U32, U32, U32),
  matchBytes: inspectsRun(byteBuffer, U64, U32, U32, U32),
  prefetchWords: inspectsRun(anyBuffer, VOID, U32, U32),
  lineOffset: inspectsRun(runBuffer, U32, U32),
  keepApart: plain(VOID),
  vectorWords: plain(U32),
};

const extremum: Intrinsic = {
  arity: 2,
  compile: ({ name, node, args, scope }) => {
    const [a, b] = unify(
      compileExpression(args[0], scope),
      compileExpression(args[1], scope),
      node,
    );
    if (!isNumber(a.type)) reject(node, `${name} takes numbers`, 'pass two of one type');
    requireOrderFree([a, b], node);
    if (a.kind !== 'literal' || b.kind !== 'literal') return primitive(name, a.type, a, b);
    return a.value < b.value === (name === 'min') ? a : b;
  },
};

const conversion = (type: Type): Intrinsic => ({
  arity: 1,
  compile: ({ node, args, scope }) => {
    const operand = compileExpression(args[0], scope);
    const from = operand.type;
    const mixesWideAndFloat = (isWide(type) && from === F32) || (type === F32 && isWide(from));
    if (from.kind !== 'scalar' || mixesWideAndFloat) {
      const problem = `${describeType(from)} does not convert to ${describeType(type)}`;
      reject(node, problem, 'go through u32 or i32, or use bitcast');
    }
    return convert(type, from === F32 ? settle(operand, node) : operand);
  },
});

function toIndex({ node, args, scope }: Call): Expression {
  const value = settle(compileExpression(args[0], scope), node);
  const { type } = value;
  if (type.kind !== 'scalar') reject(node, `${describeType(type)} is no index`, 'give a number');
  if (hasEffects(value)) reject(node, 'this has effects', 'give it its own `const`');
  const none = literal(U32, 0xffffffff);
  if (isWide(type)) {
    const wide = convert(U64, value);
    return select(binary('<', wide, convert(U64, none)), convert(U32, wide), none);
  }
  if (type !== F32) return convert(U32, value);
  // By its bits, since a GPU may assume that there are no NaNs. -0 counts as 0.
  const bits = reinterpret(U32, value);
  const fits = binary(
    '||',
    binary('<', bits, literal(U32, 0x4f800000)),
    binary('==', bits, literal(U32, 0x80000000)),
  );
  return select(fits, convert(U32, value), none);
}

const typeArgument = ({ node, scope }: Call): Type =>
  runTimeType(node.getTypeArguments().at(0), node, scope);

const wordsIn = (type: Type): number =>
  type.kind === 'words' ? type.length : isNumber(type) ? bitsOf(type) / 32 : NaN;

/** Goes through u32 or u64, the only casts that a target has to provide. */
function reinterpret(type: Type, value: Expression): Expression {
  if (sameType(type, value.type)) return value;
  const raw = wordsIn(type) === 1 ? U32 : U64;
  if (value.type.kind === 'words') {
    const bits = raw === U32 ? element(value, literal(U32, 0)) : primitive('joinWords', U64, value);
    return reinterpret(type, bits);
  }
  const bits: Expression = value.type === F32 ? bitsAs(U32, value) : convert(raw, value);
  if (type === F32) return bitsAs(F32, bits);
  if (type.kind !== 'words') return convert(type, bits);
  return raw === U32
    ? { kind: 'construct', type, args: [bits] }
    : primitive('splitWords', type, bits);
}

function bitcast(call: Call): Expression {
  const type = typeArgument(call);
  const value = settle(compileExpression(call.args[0], call.scope), call.node);
  if (wordsIn(type) !== wordsIn(value.type)) {
    const problem = `${describeType(value.type)} and ${describeType(type)} differ in size`;
    reject(call.node, problem, 'cast between types of the same number of words');
  }
  const result = reinterpret(type, value);
  if (result.kind === 'literal' && !Number.isFinite(Number(result.value))) {
    reject(call.node, 'WGSL has no infinite or NaN constant', 'keep the bits in a u32');
  }
  return result;
}

function compareMask(call: Call): Expression {
  const [first, count] = [1, 2].map((i) => constantNumber(call.args[i], call.scope));
  if (count < 1 || count > 32 || first > 1024) {
    reject(call.node, 'a mask covers 1 to 32 words of one bucket', 'compare them in parts');
  }
  return primitive(call.name, U32, ...typedArguments(call, [BUCKET, U32, U32, U32]));
}

function tally(call: Call): Expression {
  // Without its name: the output has only the number, and nvcc warns of an unused constant.
  const index = literal(U32, constantNumber(call.args[1], call.scope));
  const buffer = wordBuffer(call.args[0], call.scope);
  const args = [index, ...typedArguments(call, [U32], 2)];
  // WGSL reads the accumulator before the amount, and would lose the inner tally.
  if (reaches(args, (node) => node.kind === 'tally')) {
    reject(call.args[2], 'this amount tallies too', 'give it its own `const`');
  }
  return { kind: 'tally', type: VOID, buffer, args };
}

function workgroupArray({ node, args, scope }: Call): BufferResource {
  const kernel = scope.func?.isGroupKernel ? scope.func.kernel : undefined;
  const declaration = node.getParent() as Node & { getName?: () => string };
  const element = elementType(node.getTypeArguments().at(0), node, scope);
  if (!kernel || !declaration.getName || element === U8) {
    const fix = 'write `const name = workgroupArray<u32>(N)` in a kernel that takes a GroupIndex';
    reject(node, 'workgroup memory cannot be declared like this', fix);
  }
  const name = scope.module.claimName(
    declaration.getName(),
    `shared ${kernel.workgroupArrays.length}`,
  );
  const workgroupLength = Math.max(1, constantNumber(args[0], scope));
  const buffer = { kind: 'buffer', name, element, workgroupLength } as const;
  kernel.resourceNames.add(name);
  kernel.workgroupArrays.push(buffer);
  return buffer;
}

const UPDATES = ['Add', 'And', 'Or', 'Min', 'Max', 'Exchange'];

const INTRINSICS = new Map<string, Intrinsic>([
  ...[...NUMBER_TYPES].map(([name, type]) => [name, conversion(type)] as const),
  ...UPDATES.map((update) => [`atomic${update}`, atomic(U32, U32)] as const),
  ...MASKS.map((name) => [name, { arity: 4, compile: compareMask }] as const),
  ...Object.entries({
    toIndex: { arity: 1, compile: toIndex },
    bitcast: { arity: 1, compile: bitcast },
    zero: { arity: 0, compile: (call: Call) => zeroOf(typeArgument(call)) },
    min: extremum,
    max: extremum,
    abs: plain(F32, F32),
    floor: plain(F32, F32),
    ceil: plain(F32, F32),
    sqrt: plain(F32, F32),
    popcount: plain(U32, U32),
    lowestBit: plain(U32, U32),
    mulHigh: plain(U32, U32, U32),
    loadBytes: inspectsRun(byteBuffer, U32, U32),
    atomicLoad: atomic(U32),
    atomicStore: atomic(VOID, U32),
    compareExchange: atomic(BOOL, U32, U32),
    atomicLoadPair: atomic(U64),
    atomicStorePair: atomic(VOID, U64),
    fence: plain(VOID),
    tally: { arity: 3, compile: tally },
    workgroupArray: { arity: 1, compile: workgroupArray },
    barrier: plain(VOID),
    barrierAny: plain(BOOL, BOOL),
    warpWidth: plain(U32),
    warpLane: plain(U32),
    warpBallot: plain(U32, BOOL),
    warpShuffle: plain(U32, U32, U32),
    bucketWord: plain(U32, BUCKET, U32),
    refresh: plain(VOID, BUCKET),
    ...CPU_ONLY,
  }),
]);

export function compileIntrinsic(name: string, node: CallExpression, scope: Scope): Value {
  const intrinsic = INTRINSICS.get(name);
  if (!intrinsic) {
    const fix =
      name === 'serve'
        ? 'call it once, at the top level of a kernel that takes an ItemIndex'
        : `use one of ${[...INTRINSICS.keys()].join(', ')}`;
    reject(node, `\`${name}\` cannot be called here`, fix);
  }
  const args = node.getArguments();
  if (args.length !== intrinsic.arity) {
    reject(node, `${name} takes ${intrinsic.arity} arguments`, 'see its declaration');
  }
  if (NEED_PUBLICATION.has(name) && !scope.module.constants.PUBLISHES_IN_LAUNCH) {
    reject(node, `this target has no ${name}`, 'put it under `if (PUBLISHES_IN_LAUNCH)`');
  }
  if (name.startsWith('warp') && !scope.module.constants.HAS_WARPS) {
    reject(node, 'this form of the kernel has no warps', 'put it under `if (HAS_WARPS)`');
  }
  if (name in CPU_ONLY && scope.module.constants.WORKGROUP_SIZE !== 1) {
    reject(node, `only the CPU has ${name}`, 'put it under `if (WORKGROUP_SIZE === 1)`');
  }
  return intrinsic.compile({ name, node, args, scope });
}
