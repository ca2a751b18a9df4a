// Recognises and checks the arrays that a caller passes.
import type { Memory } from './backend.js';
import { isGpuBuffer, padToWords } from './device-backend.js';
import { arrayStates, type DeviceState } from './device-state.js';
import { ArgumentError, DisposedError } from './errors.js';
import {
  checkAttached,
  elementBytes,
  elementTypeOf,
  hostArrayName,
  overlap,
  type ElementType,
  type HostArray,
} from './host-array.js';
import { describeValue } from './options.js';

interface HostOperand {
  readonly place: 'host';
  readonly name: string;
  readonly length: number;
  readonly array: HostArray;
}

interface DeviceOperand {
  readonly place: 'device';
  readonly name: string;
  readonly length: number;
  readonly memory: Memory;
  /** Equal for operands that share their storage. */
  readonly storage: object;
  readonly pointer?: bigint;
}

export type Operand = HostOperand | DeviceOperand;

export interface Expectation {
  readonly name: string;
  readonly type: ElementType;
  /** Given for outputs. */
  readonly length?: number;
}

/** `position` is that of the call in the device's timeline. */
export function toOperand(
  device: DeviceState,
  position: number,
  expected: Expectation,
  value: unknown,
): Operand {
  const { name, type } = expected;
  if (elementTypeOf(value) === type) {
    const array = value as HostArray;
    checkAttached(name, array);
    return { place: 'host', name, length: array.length, array };
  }

  const state = arrayStates.get(value as object);
  if (state) {
    const lender = state.device === device.lender?.device ? device.lender : undefined;
    // A lender's positions are in another timeline, and its array must outlive the recording.
    const disposed = lender ? state.disposedAt !== Infinity : state.disposedAt <= position;
    if (disposed) throw new DisposedError(`${name} has been disposed.`);
    if (state.device !== device && !lender) {
      throw new ArgumentError(`${name} belongs to another device.`);
    }
    if (state.type !== type) {
      throw new ArgumentError(`${name} must hold ${type}, but is a DeviceArray of ${state.type}.`);
    }
    const { length, gpuBuffer, pointer } = state;
    lender?.borrowed.add(state);
    const memory =
      lender && gpuBuffer
        ? wrapGpuBuffer(device, name, gpuBuffer, state.memory.bytes)
        : state.memory;
    return { place: 'device', name, length, memory, storage: gpuBuffer ?? memory, pointer };
  }

  if (isGpuBuffer(value)) {
    const length = wholeBufferLength(expected, value);
    const memory = wrapGpuBuffer(device, name, value, length * elementBytes(type));
    return { place: 'device', name, length, memory, storage: value };
  }

  const plain = expected.length === undefined ? ', a plain array' : '';
  throw new ArgumentError(
    `${name} must hold ${type} (${hostArrayName(type)}${plain} or DeviceArray), ` +
      `but is ${describeValue(value)}.`,
  );
}

export function wholeBufferLength({ name, type, length }: Expectation, buffer: GPUBuffer): number {
  const size = elementBytes(type);
  if (length !== undefined && buffer.size === padToWords(length * size)) return length;
  if (buffer.size % size !== 0) {
    throw new ArgumentError(`${name} has ${buffer.size} bytes: not a whole number of ${type}.`);
  }
  return buffer.size / size;
}

export function wrapGpuBuffer(
  { backend }: DeviceState,
  name: string,
  buffer: GPUBuffer,
  bytes: number,
): Memory {
  if (!backend.wrap) {
    throw new ArgumentError(`${name} is a GPUBuffer, but the device is ${backend.info.kind}.`);
  }
  return backend.wrap(name, buffer, bytes);
}

export function wrapPointer(
  { backend }: DeviceState,
  pointer: unknown,
  type: ElementType,
  length: number,
): Memory {
  if (!backend.wrapPointer) {
    throw new ArgumentError(`A device pointer needs CUDA, but the device is ${backend.info.kind}.`);
  }
  const size = elementBytes(type);
  const least = length > 0 ? 1n : 0n;
  if (typeof pointer !== 'bigint' || pointer < least || pointer >= 2n ** 64n) {
    throw new ArgumentError(
      `devicePointer must be a bigint from ${least} to 2^64 - 1, not ${describeValue(pointer)}.`,
    );
  }
  if (pointer % BigInt(size) !== 0n) {
    throw new ArgumentError(`devicePointer must be a multiple of ${size} to hold ${type}.`);
  }
  return backend.wrapPointer(pointer, length * size);
}

export function shareStorage(a: Operand, b: Operand): boolean {
  if (a.place === 'host') return b.place === 'host' && overlap(a.array, b.array);
  if (b.place !== 'device' || a.length === 0 || b.length === 0) return false;
  if (a.pointer === undefined || b.pointer === undefined) return a.storage === b.storage;
  return (
    a.pointer < b.pointer + BigInt(b.memory.bytes) && b.pointer < a.pointer + BigInt(a.memory.bytes)
  );
}
