import type { Memory } from './backend.js';
import type { DeviceArray } from './device-array.js';
import type { DeviceState } from './device-state.js';
import { ArgumentError, DisposedError } from './errors.js';
import { holdArray, type HeldArray } from './held-array.js';
import {
  canShrink,
  checkAttached,
  createHostArray,
  elementBytes,
  fromPlainArray,
  hostArrayName,
  type ElementType,
  type HostArray,
} from './host-array.js';
import { shareStorage, toOperand, type Operand } from './operand.js';
import { checkInteger } from './options.js';
import type { SerialQueue } from './serial-queue.js';
import type { Turn } from './timeline.js';

/** Where a call can put a result. */
export type ArrayOutput<T extends ElementType = ElementType> =
  HostArray<T> | DeviceArray<T> | GPUBuffer;

/** What a call takes as a batch. */
export type ArrayInput<T extends ElementType = ElementType> =
  ArrayOutput<T> | readonly (T extends 'u64' | 'i64' ? number | bigint : number)[];

export interface Input {
  readonly name: string;
  readonly length: number;
  /** The same memory every time, valid until the call ends. Kernels must not write to it. */
  memory(): Promise<Memory>;
}

export interface Output<T extends ElementType = ElementType> {
  /** The same memory every time. It may hold old data: kernels must write every element. */
  memory(): Promise<Memory>;
  /** The `out` that was given, filled, or else a new typed array. */
  result(): Promise<ArrayOutput<T>>;
}

/** An array that kernels read and write. Its memory starts with the array's contents. */
export interface Update<T extends ElementType = ElementType> extends Output<T> {
  readonly length: number;
}

/** The arguments and results of one public call. */
export interface Call {
  input(name: string, type: ElementType, value: unknown): Input;
  sameLength(a: Input, b: Input): void;
  /** May also be called in the queued part, when the length is known only then. */
  output<T extends ElementType>(name: string, type: T, length: number, out?: unknown): Output<T>;
  update<T extends ElementType>(name: string, type: T, value: unknown): Update<T>;
}

const MAX_BATCH = 2 ** 30;

function checkBatch(name: string, length: number): void {
  if (length <= MAX_BATCH) return;
  throw new ArgumentError(
    `${name} has ${length} items, but a batch takes at most 2^30 (${MAX_BATCH}). Split it.`,
  );
}

function once<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= create());
}

export class DeviceCall implements Call {
  readonly #device: DeviceState;
  readonly #turn: Turn;
  readonly #inputs: Operand[] = [];
  readonly #outputs: Operand[] = [];
  readonly #held: HeldArray[] = [];
  readonly #temporaries: Promise<Memory>[] = [];
  #ended = false;

  /** Takes a turn on the device, prepares at once, and runs the rest through `queue` if given. */
  static async run<T>(
    device: DeviceState,
    prepare: (call: DeviceCall) => () => Promise<T>,
    queue?: SerialQueue,
  ): Promise<T> {
    const turn = device.timeline.begin();
    try {
      const call = new DeviceCall(device, turn);
      const body = prepare(call);
      return await (queue ? queue.run(() => call.#execute(body)) : call.#execute(body));
    } finally {
      turn.end();
    }
  }

  private constructor(device: DeviceState, turn: Turn) {
    this.#device = device;
    this.#turn = turn;
  }

  /** Resolves when every call made earlier on the device has ended. */
  get earlier(): Promise<unknown> {
    return this.#turn.earlier;
  }

  input(name: string, type: ElementType, value: unknown): Input {
    if (Array.isArray(value)) {
      checkBatch(name, value.length);
      return this.#hostInput(name, fromPlainArray(name, type, value));
    }
    const operand = toOperand(this.#device, this.#turn.position, { name, type }, value);
    checkBatch(name, operand.length);
    this.#checkApart(operand, this.#outputs);
    this.#inputs.push(operand);
    if (operand.place === 'device') {
      return { name, length: operand.length, memory: () => this.#inTurn(operand.memory) };
    }
    return this.#hostInput(name, this.hold(name, type, operand.array).array);
  }

  hold(name: string, type: ElementType, array: HostArray): HeldArray {
    const held = holdArray(name, type, array);
    this.#held.push(held);
    return held;
  }

  sameLength(a: Input, b: Input): void {
    if (a.length === b.length) return;
    throw new ArgumentError(
      `${a.name} and ${b.name} must have the same length, but have ${a.length} and ${b.length}.`,
    );
  }

  output<T extends ElementType>(name: string, type: T, length: number, out?: unknown): Output<T> {
    checkInteger(`The length of ${name}`, length, 0);
    if (out === undefined) return this.#hostOutput(name, type, length);

    const operand = toOperand(this.#device, this.#turn.position, { name, type, length }, out);
    if (operand.length !== length) {
      throw new ArgumentError(`${name} must have length ${length}, but has ${operand.length}.`);
    }
    this.#checkApart(operand, [...this.#inputs, ...this.#outputs]);
    this.#outputs.push(operand);
    if (operand.place === 'host') return this.#hostOutput(name, type, length, out as HostArray<T>);
    return {
      memory: () => this.#inTurn(operand.memory),
      result: () => Promise.resolve(out as ArrayOutput<T>),
    };
  }

  update<T extends ElementType>(name: string, type: T, value: unknown): Update<T> {
    if (Array.isArray(value)) {
      throw new ArgumentError(
        `The kernel writes ${name}, so it must be a ${hostArrayName(type)} or a DeviceArray.`,
      );
    }
    const operand = toOperand(this.#device, this.#turn.position, { name, type }, value);
    const { length } = operand;
    checkBatch(name, length);
    const output = this.output(name, type, length, value);
    const memory = once(async () => {
      const memory = await output.memory();
      if (operand.place === 'host' && !this.#worksInPlace(operand.array) && length > 0) {
        await this.#device.backend.write(memory, operand.array);
      }
      return memory;
    });
    return { length, memory, result: output.result };
  }

  #worksInPlace(out?: HostArray): boolean {
    return this.#device.backend.borrow !== undefined && !(out && canShrink(out));
  }

  #checkApart(operand: Operand, others: readonly Operand[]): void {
    const other = others.find((candidate) => shareStorage(operand, candidate));
    if (other) throw new ArgumentError(`${operand.name} must not overlap ${other.name}.`);
  }

  async #inTurn(memory: Memory): Promise<Memory> {
    await this.#turn.earlier;
    return memory;
  }

  #hostInput(name: string, array: HostArray): Input {
    const { backend } = this.#device;
    const { length, byteLength } = array;
    const memory = once(async () => {
      checkAttached(name, array);
      if (backend.borrow) return backend.borrow(name, array, false);
      const uploaded = await this.#temporary(byteLength);
      await backend.write(uploaded, array);
      return uploaded;
    });
    return { name, length, memory };
  }

  #hostOutput<T extends ElementType>(
    name: string,
    type: T,
    length: number,
    out?: HostArray<T>,
  ): Output<T> {
    const { backend } = this.#device;
    if (backend.records) {
      throw new ArgumentError(
        `A recording cannot return results to the host: give a GPUBuffer or DeviceArray as ${name}.`,
      );
    }
    const inPlace = this.#worksInPlace(out);
    const array = once(() => out ?? createHostArray(type, length));
    const intactArray = (): HostArray<T> => {
      if (array().length === length) return array();
      throw new ArgumentError(`${name} was detached or resized during the call.`);
    };
    const memory = once(async () =>
      backend.borrow && inPlace
        ? backend.borrow(name, intactArray(), out === undefined)
        : this.#temporary(length * elementBytes(type)),
    );
    const result = async (): Promise<HostArray<T>> => {
      if (!inPlace && length > 0) await backend.read(await memory(), intactArray());
      else await backend.finish();
      return intactArray();
    };
    return { memory, result };
  }

  #temporary(bytes: number): Promise<Memory> {
    if (this.#ended) throw new DisposedError('The call has ended.');
    const memory = this.#device.backend.allocate(bytes);
    this.#temporaries.push(memory);
    return memory;
  }

  async #execute<T>(body: () => Promise<T>): Promise<T> {
    const { backend } = this.#device;
    try {
      for (const held of this.#held) held.checkUnchanged();
      const result = await body();
      await backend.finish();
      return result;
    } catch (error) {
      // No kernel may still be using the caller's arrays once the call has rejected.
      await backend.finish().catch(() => undefined);
      throw error;
    } finally {
      this.#ended = true;
      for (const temporary of this.#temporaries) (await temporary.catch(() => undefined))?.free();
    }
  }
}
