/// <reference types="@webgpu/types" />
import type { Backend, Memory } from './backend.js';
import { DeviceLimitError } from './errors.js';
import type { HostArray } from './host-array.js';
import { checkInteger } from './options.js';
import './webgpu/globals.js';

export type DeviceKind = 'cuda' | 'webgpu' | 'cpu';

export const ISAS = ['avx512', 'avx2', 'portable'] as const;
export type Isa = (typeof ISAS)[number];

export interface CpuOptions {
  /** From 1 to 255. Default: `WARPSMITH_THREADS`, else the cores that the process may use. */
  readonly threads?: number;
  /** Default: `WARPSMITH_ISA`, else the widest that the processor has. */
  readonly isa?: Isa;
}

export interface CudaOptions {
  /** Which GPU, as CUDA numbers them. Default: 0. */
  readonly index?: number;
  /** The path of the driver library. Default: `WARPSMITH_CUDA_DRIVER`, else the system's. */
  readonly driver?: string;
  /** The path of the NVRTC library. Default: `WARPSMITH_NVRTC`, else a toolkit's or a wheel's. */
  readonly nvrtc?: string;
}

export interface NativeOptions extends CpuOptions, CudaOptions {
  /** Ignores `WARPSMITH_CUDA_DRIVER`. */
  readonly systemDriver?: boolean;
}

export interface WebGpuOptions {
  /** Default: used where the adapter has them. */
  readonly subgroups?: boolean;
  /** `adapter` (the default) asks for the adapter's largest buffers; `default` for the standard's. */
  readonly limits?: 'adapter' | 'default';
}

export interface DeviceInfo {
  readonly kind: DeviceKind;
  readonly name: string;
  readonly software: boolean;
  readonly subgroups: boolean;
  readonly threads?: number;
  readonly isa?: Isa;
  readonly index?: number;
  /** On CUDA, the versions in use. */
  readonly detail?: string;
  readonly gpuDevice?: GPUDevice;
}

/** What the runtime itself needs of a device, beyond what drivers may use. */
export interface DeviceBackend extends Backend {
  readonly info: DeviceInfo;
  readonly lost: boolean;
  /** Copies all of `source` to the start of the memory. */
  write(memory: Memory, source: HostArray): Promise<void>;
  /** Fills `target` from the start of the memory. */
  read(memory: Memory, target: HostArray): Promise<void>;
  /** Resolves when all earlier work has run; rejects if the device was lost first. */
  finish(): Promise<void>;
  /** Earlier work completes; later work is refused. */
  close(): Promise<void>;

  /** Present where kernels can work on host memory. `untouched` marks an array just created. */
  borrow?(name: string, array: HostArray, untouched: boolean): Memory;
  /** Present on WebGPU. Freeing the memory leaves the buffer alone. */
  wrap?(name: string, buffer: GPUBuffer, bytes: number): Memory;
  gpuBufferOf?(memory: Memory): GPUBuffer;
  /** Present on CUDA. Freeing the memory leaves the caller's allocation alone. */
  wrapPointer?(pointer: bigint, bytes: number): Memory;
  pointerOf?(memory: Memory): bigint;
}

export function checkBufferBytes(backend: Backend, bytes: number): void {
  if (bytes > backend.maxBufferBytes) {
    throw new DeviceLimitError(
      `A buffer of ${bytes} bytes is over this device's ${backend.maxBufferLimit} of ` +
        `${backend.maxBufferBytes}.`,
      { limit: backend.maxBufferBytes, requested: bytes },
    );
  }
  checkInteger('A size in bytes', bytes, 0);
}

export function checkWordRange(memory: Memory, first: number, count: number): void {
  const words = Math.floor(memory.bytes / 4);
  checkInteger('The first word', first, 0, words);
  checkInteger('The word count', count, 0, words - first);
}

export function padToWords(bytes: number): number {
  return Math.ceil(bytes / 4) * 4;
}

// Dawn's classes are not globals in Node, so WebGPU objects are known by their methods.
export function isGpuBuffer(value: unknown): value is GPUBuffer {
  return typeof (value as Partial<GPUBuffer> | undefined)?.mapAsync === 'function';
}

export function isGpuDevice(value: unknown): value is GPUDevice {
  return typeof (value as Partial<GPUDevice> | undefined)?.createComputePipeline === 'function';
}
