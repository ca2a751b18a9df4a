import type { KernelModule, Target } from './kernel-module.js';

/** Untyped device memory. */
export interface Memory {
  readonly bytes: number;
  /** Idempotent. Work already launched on this memory still completes. */
  free(): void;
}

/** The kernels of one module, loaded on a device. */
export interface Program {
  /**
   * Runs a kernel over `count` items, after all earlier work on the device. A count of 0 does
   * nothing. `cooperative` is honoured where both the kernel and the device have that form.
   */
  launch(
    kernel: string,
    count: number,
    buffers: readonly Memory[],
    scalars: readonly number[],
    cooperative: boolean,
  ): Promise<void>;
}

/** All that a driver may use of a device. Drivers choose by these traits, never by device kind. */
export interface Backend {
  readonly target: Target;
  /** Requests that start at the same bucket are served by one thread, in batch order. */
  readonly ordersRequests: boolean;
  /** Data written before a fence can be read by other workgroups of the same launch. */
  readonly publishesInLaunch: boolean;
  /** The cooperative schedule is expected to beat one thread a request. */
  readonly prefersCooperative: boolean;
  /** A GPU is being emulated on the CPU, where a workgroup is slow to start. */
  readonly software: boolean;
  /** Launches are only being recorded, so nothing can be read back. */
  readonly records: boolean;
  /** The largest memory that a kernel can use, and the name of the limit that sets it. */
  readonly maxBufferBytes: number;
  readonly maxBufferLimit: string;

  /** Zero-filled. 0 bytes is allowed. */
  allocate(bytes: number): Promise<Memory>;
  /** Keeps the common prefix and zero-fills the rest. On failure the memory is unchanged. */
  resize(memory: Memory, bytes: number): Promise<void>;
  /** Zero-fills without allocating. */
  clear(memory: Memory): Promise<void>;
  /** Reads a few 32-bit words, after all earlier work. */
  readWords(memory: Memory, first: number, count: number): Promise<number[]>;
  writeWords(memory: Memory, first: number, words: readonly number[]): Promise<void>;
  /** Loading the same source again returns the same program. */
  load(module: KernelModule): Promise<Program>;
}
