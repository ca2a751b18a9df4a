// What lies behind the public `Device` and `DeviceArray` objects, out of their users' reach.
import type { Memory } from './backend.js';
import type { DeviceBackend } from './device-backend.js';
import type { ElementType } from './host-array.js';
import type { Timeline } from './timeline.js';

export interface DeviceState {
  readonly backend: DeviceBackend;
  readonly timeline: Timeline;
  readonly lender?: Lender;
}

/** The device that a recording is made for, and those of its arrays that the recording uses. */
export interface Lender {
  readonly device: DeviceState;
  readonly borrowed: Set<ArrayState>;
}

export interface ArrayState {
  readonly device: DeviceState;
  readonly type: ElementType;
  readonly length: number;
  readonly memory: Memory;
  readonly gpuBuffer: GPUBuffer | undefined;
  /** On CUDA, once the caller knows it. Until then nothing else can alias the memory. */
  pointer?: bigint;
  /** Calls from this position in the timeline onwards may not use the array. */
  disposedAt: number;
}

export const deviceStates = new WeakMap<object, DeviceState>();
export const arrayStates = new WeakMap<object, ArrayState>();
