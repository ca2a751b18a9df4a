/** What a kernel uses, found after specialisation. Printers declare exactly this. */
import type { BufferParameter, KernelSignature } from '@warpsmith/runtime/structure';
import type { BufferResource, Expression, ExpressionOf, Func, Kernel, Literal } from './nodes.js';
import { BOOL, type StructType, type Type } from './types.js';
import { expressionsIn, reachableFunctions, writesMemory } from './walk.js';

export interface Tally {
  /** The private accumulator. */
  readonly name: string;
  readonly buffer: BufferResource;
  readonly index: number;
}

export interface Usage {
  readonly functions: readonly Func[];
  readonly used: ReadonlySet<BufferResource>;
  readonly written: ReadonlySet<BufferResource>;
  /** Buffers that invocations race on: every access to them is atomic. */
  readonly atomic: ReadonlySet<BufferResource>;
  readonly tallies: readonly Tally[];
}

export function tallyOf(node: ExpressionOf<'tally'>): Tally {
  const index = Number((node.args[0] as Literal).value);
  return { name: `tally_${node.buffer.name}_${index}`, buffer: node.buffer, index };
}

export function usageOf({ shape }: Kernel): Usage {
  const requests = shape.kind === 'requests';
  const functions = reachableFunctions(
    requests ? [shape.begin, shape.inspect, shape.step, shape.finish] : [shape.run],
  );
  const accesses = functions
    .flatMap((func) => expressionsIn(func.body))
    .filter((node) => 'buffer' in node);
  const buffersWhere = (test: (node: Expression) => boolean): Set<BufferResource> =>
    new Set(accesses.filter(test).map((node) => node.buffer));
  const tallies = accesses
    .filter((node): node is ExpressionOf<'tally'> => node.kind === 'tally')
    .map(tallyOf);
  const used = buffersWhere(() => true);
  for (const node of accesses) if (node.kind === 'run' && node.source) used.add(node.source);
  if (requests) used.add(shape.buckets);
  return {
    functions,
    used,
    written: buffersWhere(writesMemory),
    atomic: buffersWhere((node) => node.kind === 'atomic'),
    tallies: [...new Map(tallies.map((tally) => [tally.name, tally])).values()],
  };
}

export function usesWarps(kernel: Kernel): boolean {
  return usageOf(kernel)
    .functions.flatMap((func) => expressionsIn(func.body))
    .some((node) => node.kind === 'primitive' && node.name.startsWith('warp'));
}

/** For each buffer, the most that any form of one kernel does to it. They share their bindings. */
export function accessOf(forms: readonly Kernel[]): BufferParameter['access'][] {
  const usages = forms.map(usageOf);
  return forms[0].buffers.map((_, position) => {
    const has = (set: 'used' | 'written' | 'atomic'): boolean =>
      usages.some((usage, i) => usage[set].has(forms[i].buffers[position]));
    // WGSL has no read-only atomics, so a buffer that is only loaded atomically binds as writable.
    return has('written') || has('atomic') ? 'write' : has('used') ? 'read' : 'unused';
  });
}

/** `withWarps` is its other form, if it has one. */
export function signatureOf(
  kernel: Kernel,
  groupSize: number,
  withWarps?: Kernel,
): KernelSignature {
  const access = accessOf(withWarps ? [kernel, withWarps] : [kernel]);
  return {
    buffers: kernel.buffers.map(({ name }, position) => ({ name, access: access[position] })),
    scalars: kernel.uniforms.map(({ name, type }) => ({
      name,
      type: type === BOOL ? 'u32' : (type.name as 'u32' | 'i32' | 'f32'),
    })),
    groupSize,
    itemsPerGroup: kernel.shape.kind === 'groups' ? 1 : groupSize,
    takesGroups: kernel.shape.kind === 'groups',
    cooperative: kernel.shape.kind === 'requests' && groupSize > 1,
  };
}

/** The named constants in the functions, in order of first use. */
export function constantsIn(functions: readonly Func[]): Literal[] {
  const named = functions
    .flatMap((func) => expressionsIn(func.body))
    .filter((node): node is Literal => node.kind === 'literal' && node.name !== undefined);
  return [...new Map(named.map((constant) => [constant.name, constant])).values()];
}

/** The structs in the functions, each after those it contains. */
export function structsIn(functions: readonly Func[]): StructType[] {
  const found = new Set<StructType>();
  const visit = (type: Type): void => {
    if (type.kind !== 'struct') return;
    type.fields.forEach((field) => visit(field.type));
    found.add(type);
  };
  for (const func of functions) {
    for (const typed of [...func.parameters, ...expressionsIn(func.body)]) visit(typed.type);
  }
  return [...found];
}
