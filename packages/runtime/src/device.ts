import type { Backend } from './backend.js';
import { DeviceCall } from './call.js';
import { DeviceArray } from './device-array.js';
import { isGpuBuffer, type DeviceBackend, type DeviceKind, type Isa } from './device-backend.js';
import { arrayStates, deviceStates, type DeviceState, type Lender } from './device-state.js';
import { ArgumentError } from './errors.js';
import {
  checkAttached,
  ELEMENT_TYPES,
  elementBytes,
  elementTypeOf,
  hostArrayName,
  type ElementType,
  type ElementTypeOf,
  type HostArray,
} from './host-array.js';
import { wholeBufferLength, wrapGpuBuffer, wrapPointer } from './operand.js';
import { checkChoice, checkInteger, describeValue } from './options.js';
import { Timeline } from './timeline.js';

const devicesByState = new WeakMap<DeviceState, Device>();

/** Where structures keep their data and run their kernels. `openDevice` returns one. */
export class Device {
  readonly kind: DeviceKind;
  /** The processor or adapter, as it names itself. */
  readonly name: string;
  /** Whether this is a GPU interface emulated on the CPU, such as SwiftShader. */
  readonly software: boolean;
  /** Whether WebGPU kernels may use subgroup operations. */
  readonly subgroups: boolean;
  /** On the CPU, the threads that a call may use. */
  readonly threads: number | undefined;
  /** On the CPU, the instruction set of the kernels. */
  readonly isa: Isa | undefined;
  /** On CUDA, which GPU this is. */
  readonly index: number | undefined;
  readonly #state: DeviceState;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(backend: DeviceBackend, lender?: Lender) {
    const { info } = backend;
    this.kind = info.kind;
    this.name = info.name;
    this.software = info.software;
    this.subgroups = info.subgroups;
    this.threads = info.threads;
    this.isa = info.isa;
    this.index = info.index;
    this.#state = { backend, timeline: new Timeline(), lender };
    deviceStates.set(this, this.#state);
    devicesByState.set(this.#state, this);
  }

  /** On WebGPU, the device to make buffers and pipelines of your own with. */
  get gpuDevice(): GPUDevice | undefined {
    return this.#state.backend.info.gpuDevice;
  }

  /** A zero-filled array on this device. */
  array<T extends ElementType>(type: T, length: number): Promise<DeviceArray<T>> {
    return DeviceCall.run(this.#state, () => {
      checkChoice('type', type, ELEMENT_TYPES);
      checkInteger('length', length, 0);
      return async () => {
        const memory = await this.#state.backend.allocate(length * elementBytes(type));
        return new DeviceArray(this.#state, type, length, memory);
      };
    });
  }

  /** A copy of a typed array on this device. */
  upload<A extends HostArray>(data: A): Promise<DeviceArray<ElementTypeOf<A>>> {
    const { backend } = this.#state;
    return DeviceCall.run(this.#state, (call) => {
      const type = elementTypeOf(data) as ElementTypeOf<A> | undefined;
      if (type === undefined) {
        const names = ELEMENT_TYPES.map(hostArrayName).join(', ');
        throw new ArgumentError(`data must be one of ${names}, but is ${describeValue(data)}.`);
      }
      checkAttached('data', data);
      const held = call.hold('data', type, data);
      return async () => {
        const memory = await backend.allocate(held.array.byteLength);
        try {
          held.checkUnchanged();
          await backend.write(memory, held.array);
        } catch (error) {
          memory.free();
          throw error;
        }
        return new DeviceArray(this.#state, type, held.array.length, memory);
      };
    });
  }

  /** Views the first `length` elements of your own storage buffer, by default all, with no copy. */
  wrap<T extends ElementType>(gpuBuffer: GPUBuffer, type: T, length?: number): DeviceArray<T>;
  /** Views `length` elements of your own CUDA memory, with no copy. You keep it allocated. */
  wrap<T extends ElementType>(devicePointer: bigint, type: T, length: number): DeviceArray<T>;
  wrap<T extends ElementType>(
    storage: GPUBuffer | bigint,
    type: T,
    length?: number,
  ): DeviceArray<T> {
    this.#state.timeline.checkOpen();
    checkChoice('type', type, ELEMENT_TYPES);
    if (typeof storage === 'bigint' || this.kind === 'cuda') {
      checkInteger('length', length, 0);
      const memory = wrapPointer(this.#state, storage, type, length);
      return new DeviceArray(this.#state, type, length, memory, storage as bigint);
    }
    const name = 'gpuBuffer';
    if (!isGpuBuffer(storage)) {
      throw new ArgumentError(`${name} must be a GPUBuffer, but is ${describeValue(storage)}.`);
    }
    const count = length === undefined ? wholeBufferLength({ name, type }, storage) : length;
    checkInteger('length', count, 0);
    const memory = wrapGpuBuffer(this.#state, name, storage, count * elementBytes(type));
    return new DeviceArray(this.#state, type, count, memory);
  }

  /**
   * Refuses new calls, lets those already made complete, then releases the device. A `GPUDevice`
   * that you supplied stays usable. A program need not call this in order to exit.
   */
  close(): Promise<void> {
    const { backend, timeline } = this.#state;
    return (this.#closing ??= timeline.close().then(() => backend.close()));
  }
}

export function stateOf(device: Device): DeviceState {
  const state = deviceStates.get(device);
  if (state) return state;
  throw new ArgumentError(`device must come from openDevice, but is ${describeValue(device)}.`);
}

/** The interface that a structure's driver works through. */
export function backendOf(device: Device): Backend {
  return stateOf(device).backend;
}

/** The device of a `DeviceArray`. */
export function deviceOfArray(value: unknown): Device | undefined {
  const state = arrayStates.get(value as object);
  return state && devicesByState.get(state.device);
}

/** The element type of a typed array or a `DeviceArray`. */
export function typeOfArray(value: unknown): ElementType | undefined {
  return elementTypeOf(value) ?? arrayStates.get(value as object)?.type;
}
