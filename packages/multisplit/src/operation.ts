/** What every function of the package does around its driver. */
import {
  Device,
  openDevice,
  type ArrayInput,
  type ArrayOutput,
  type DeviceChoice,
  type ElementType,
  type HostArray,
} from '@warpsmith/runtime';
import {
  ArgumentError,
  backendOf,
  checkChoice,
  checkOptions,
  deviceOfArray,
  mergeCatalogs,
  runCall,
  typeOfArray,
  type Backend,
  type Call,
  type Input,
  type KernelCatalog,
} from '@warpsmith/runtime/structure';
import { NUMBER_TYPES, type NumberType } from './definition.js';
import { Scratch } from './driver/scratch.js';
import { kernels as standardKernels } from './generated/catalog.js';
import type { Length } from './generated/multisplit-split.js';

export interface CommonOptions {
  /** The first argument's type, where it has none of its own: a plain array or a `GPUBuffer`. Default `u32`. */
  readonly type?: NumberType;
  /** Only this many items are used: the first word of an array, which may be on the device. */
  readonly count?: ArrayInput<'u32'>;
  /** Default: that of a `DeviceArray` given first, else `auto`. */
  readonly device?: DeviceChoice;
  /** The `kernels` export of a module that `warpsmith generate` wrote. */
  readonly kernels?: KernelCatalog;
}

export type Numbers = ArrayInput<NumberType>;

/** The element type of an argument; `Fallback` where it has none of its own. */
export type TypeOf<A, Fallback = undefined> = A extends {
  readonly type: infer T extends NumberType;
}
  ? T
  : { [T in NumberType]: A extends HostArray<T> ? T : never }[NumberType] extends infer T extends
        NumberType
    ? [T] extends [never]
      ? Fallback extends NumberType
        ? Fallback
        : 'u32'
      : T
    : never;

/** The array that `Options` gives as `out[Name]`, or else a new typed array of `T`. */
export type Result<Options, Name extends string, T extends ElementType> = Options extends {
  readonly out: Record<Name, infer Given extends ArrayOutput>;
}
  ? Given
  : HostArray<T>;

/** Likewise for a function whose `out` is its one result. */
export type SingleResult<Options, T extends ElementType> = Options extends {
  readonly out: infer Given extends ArrayOutput;
}
  ? Given
  : HostArray<T>;

export interface TypedInput extends Input {
  readonly type: NumberType;
}

/** `stated` is the option named `option`. */
export function numberInput(
  call: Call,
  name: string,
  array: unknown,
  option: string,
  stated: unknown,
): TypedInput {
  const type = stated === undefined ? (typeOfArray(array) ?? 'u32') : stated;
  checkChoice(stated === undefined ? `The element type of ${name}` : option, type, NUMBER_TYPES);
  return { ...call.input(name, type, array), type };
}

/** What a function's driver is given. */
export interface Context {
  readonly backend: Backend;
  readonly catalog: KernelCatalog;
  readonly scratch: Scratch;
  /** How many of the first argument's items to use. */
  readonly length: Length;
}

export interface Signature {
  readonly name: string;
  /** The name of the first argument. */
  readonly first: string;
  /** Beyond the common ones. */
  readonly options: readonly string[];
}

/** `prepare` checks the other arguments; what it returns runs in the device's turn. */
export async function operate<T>(
  signature: Signature,
  array: unknown,
  options: CommonOptions | undefined,
  prepare: (call: Call, first: TypedInput) => (context: Context) => Promise<unknown>,
): Promise<T> {
  checkOptions(signature.name, options, [
    ...signature.options,
    'type',
    'count',
    'device',
    'kernels',
  ]);
  const catalog = mergeCatalogs(standardKernels, options?.kernels);
  const choice = options?.device === undefined ? deviceOfArray(array) : options.device;
  // With an open device nothing is awaited first, so the call takes its turn at once.
  const device = choice instanceof Device ? choice : await openDevice(choice);
  return runCall(device, (call) => {
    const first = numberInput(call, signature.first, array, 'type', options?.type);
    const count =
      options?.count === undefined ? undefined : call.input('count', 'u32', options.count);
    if (count?.length === 0) throw new ArgumentError('count must hold a word, but is empty.');
    const body = prepare(call, first);
    return async () => {
      const backend = backendOf(device);
      const scratch = new Scratch(backend);
      try {
        const counter = await (count ? count.memory() : scratch.words(0));
        const length = { counter, counted: count !== undefined, limit: first.length };
        return (await body({ backend, catalog, scratch, length })) as T;
      } finally {
        scratch.free();
      }
    };
  });
}
