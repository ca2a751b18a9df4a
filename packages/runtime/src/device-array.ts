import type { Memory } from './backend.js';
import { DeviceCall } from './call.js';
import { arrayStates, type ArrayState, type DeviceState } from './device-state.js';
import { ArgumentError, DisposedError } from './errors.js';
import {
  checkAttached,
  createHostArray,
  elementTypeOf,
  fromPlainArray,
  hostArrayName,
  type ElementType,
  type HostArray,
} from './host-array.js';
import { describeValue } from './options.js';

/**
 * A typed array in a device's memory, from `device.array`, `device.upload` or `device.wrap`. Reads,
 * writes and the calls that use it take effect in the order they were made, awaited or not.
 */
export class DeviceArray<T extends ElementType = ElementType> {
  readonly type: T;
  readonly length: number;
  readonly #state: ArrayState;

  /** @internal */
  constructor(device: DeviceState, type: T, length: number, memory: Memory, pointer?: bigint) {
    this.type = type;
    this.length = length;
    const gpuBuffer = device.backend.gpuBufferOf?.(memory);
    this.#state = { device, type, length, memory, gpuBuffer, pointer, disposedAt: Infinity };
    arrayStates.set(this, this.#state);
  }

  /** The buffer behind the array, on WebGPU. Its size is padded to a multiple of 4 bytes. */
  get gpuBuffer(): GPUBuffer | undefined {
    return this.#state.gpuBuffer;
  }

  /** The address of the first element, on CUDA. It is valid until the array is disposed. */
  get devicePointer(): bigint | undefined {
    const state = this.#state;
    const { backend } = state.device;
    if (!backend.pointerOf) return undefined;
    this.#checkLive();
    return (state.pointer ??= backend.pointerOf(state.memory));
  }

  /** Copies the elements to a new typed array. */
  read(): Promise<HostArray<T>> {
    const { device, memory } = this.#state;
    return DeviceCall.run(device, (call) => {
      this.#checkLive();
      return async () => {
        await call.earlier;
        const array = createHostArray(this.type, this.length);
        await device.backend.read(memory, array);
        return array;
      };
    });
  }

  /** Replaces every element. `data` must have the array's type and length. */
  write(
    data: HostArray<T> | readonly (T extends 'u64' | 'i64' ? number | bigint : number)[],
  ): Promise<void> {
    const { device, memory } = this.#state;
    return DeviceCall.run(device, (call) => {
      this.#checkLive();
      this.#checkData(data);
      const held = Array.isArray(data)
        ? undefined
        : call.hold('data', this.type, data as HostArray);
      const array = held?.array ?? fromPlainArray('data', this.type, data as unknown[]);
      return async () => {
        await call.earlier;
        held?.checkUnchanged();
        await device.backend.write(memory, array);
      };
    });
  }

  /** Frees the memory once the calls already made have ended. A wrapped buffer is left alone. */
  dispose(): void {
    const state = this.#state;
    if (state.disposedAt !== Infinity) return;
    const { position, earlier } = state.device.timeline.now();
    state.disposedAt = position;
    void earlier.then(() => state.memory.free());
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #checkLive(): void {
    if (this.#state.disposedAt !== Infinity) {
      throw new DisposedError('This DeviceArray has been disposed.');
    }
  }

  #checkData(data: unknown): void {
    if (!Array.isArray(data)) {
      if (elementTypeOf(data) !== this.type) {
        throw new ArgumentError(
          `data must hold ${this.type} (${hostArrayName(this.type)} or a plain array), ` +
            `but is ${describeValue(data)}.`,
        );
      }
      checkAttached('data', data as HostArray);
    }
    const { length } = data as ArrayLike<unknown>;
    if (length !== this.length) {
      throw new ArgumentError(`data must have length ${this.length}, but has ${length}.`);
    }
  }
}
