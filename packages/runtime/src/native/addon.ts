import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Isa, NativeOptions } from '../device-backend.js';
import {
  ArgumentError,
  CompileError,
  DeviceError,
  DeviceLimitError,
  DeviceUnavailableError,
  messageOf,
  OutOfMemoryError,
  type WarpsmithError,
} from '../errors.js';
import type { HostArray } from '../host-array.js';
import { Unavailable } from '../unavailable.js';

declare const handleKind: unique symbol;
export type Handle<Kind> = { readonly [handleKind]: Kind };

/** Memory of the core, or a typed array that it borrows for one operation. */
export type Storage = Handle<'memory'> | HostArray;

/** With `background` the work runs off the event loop, and a promise is returned. */
type Work = Promise<void> | undefined;
type Made<Kind> = Promise<Handle<Kind>> | Handle<Kind>;

export interface CompiledCudaModule {
  /** `sm_XY` for a cubin, or `compute_XY` for PTX when NVRTC does not know the architecture. */
  readonly target: string;
  readonly image: Uint8Array;
  /** NVRTC's warnings. */
  readonly log: string;
}

interface Description {
  name: string;
  threads: number;
  isa: string;
  index: number;
  detail: string;
}

/** `native/addon.cpp`. Its errors carry a `ws_status`: pass them through `translate`. */
export interface Addon {
  open(kind: string, options: NativeOptions, background: boolean): Made<'device'>;
  describe(device: Handle<'device'>): Description;
  release(handle: Handle<unknown>): void;
  releaseInBackground(handle: Handle<unknown>): Promise<void>;
  synchronize(device: Handle<'device'>): Promise<void>;
  emptyPool(device: Handle<'device'>): Promise<void>;
  lost(device: Handle<'device'>): boolean;
  surplusBytes(device: Handle<'device'>): number;
  allocate(device: Handle<'device'>, bytes: number, background: boolean): Made<'memory'>;
  wrap(device: Handle<'device'>, address: bigint, bytes: number): Handle<'memory'>;
  address(memory: Handle<'memory'>): bigint;
  resize(memory: Handle<'memory'>, bytes: number, background: boolean): Work;
  clear(device: Handle<'device'>, memory: Storage, background: boolean): Work;
  read(
    device: Handle<'device'>,
    from: Storage,
    at: number,
    to: HostArray,
    background: boolean,
  ): Work;
  write(
    device: Handle<'device'>,
    to: Storage,
    at: number,
    from: HostArray,
    background: boolean,
  ): Work;
  adviseHugePages(array: HostArray): void;
  load(device: Handle<'device'>, source: string, prebuilt: string): Promise<Handle<'program'>>;
  launch(
    device: Handle<'device'>,
    program: Handle<'program'>,
    kernel: string,
    buffers: readonly Storage[],
    scalarBits: readonly number[],
    count: number,
    groupSize: number,
    itemsPerGroup: number,
    cooperative: boolean,
    background: boolean,
  ): Work;
  isas(): Isa[];
  prebuild(source: string, isa: Isa, folder: string): Promise<string>;
  compilerVersion(): Promise<string>;
  compileCuda(
    options: NativeOptions,
    source: string,
    capability: number,
  ): Promise<CompiledCudaModule>;
}

/** By `ws_status`. */
const ERROR_CLASSES: Record<number, new (message: string) => WarpsmithError> = {
  1: ArgumentError,
  2: OutOfMemoryError,
  3: DeviceLimitError,
  4: DeviceUnavailableError,
  5: DeviceError,
  6: CompileError,
};

/** `requested` is the size being allocated, if any. */
export function translate(error: unknown, requested?: number): unknown {
  const ErrorClass = ERROR_CLASSES[(error as { status?: number }).status ?? 0];
  if (!ErrorClass) return error;
  if (ErrorClass === OutOfMemoryError) return new OutOfMemoryError(messageOf(error), { requested });
  return new ErrorClass(messageOf(error));
}

export async function translated<T>(call: () => T | Promise<T>, requested?: number): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw translate(error, requested);
  }
}

/** Like `translated`, for calls that may find the device of that `kind` unavailable. */
export async function opened<T>(kind: string, call: (addon: Addon) => T | Promise<T>): Promise<T> {
  const loaded = loadAddon(kind);
  try {
    return await translated(() => call(loaded));
  } catch (error) {
    if (!(error instanceof DeviceUnavailableError)) throw error;
    // The core puts the remedy on a line of its own.
    const [detail, fix] = error.message.split('\n');
    throw new Unavailable(kind, detail, fix);
  }
}

/** The folder of a core built with other flags or for another processor, which the shipped modules do not match. */
export const otherCore = (): string => process.env.WARPSMITH_CORE ?? '';

let addon: Addon | undefined;

/** `kind` names the device that is wanted, for the error. */
export function loadAddon(kind: string): Addon {
  if (addon) return addon;
  const target = `${process.platform}-${process.arch}`;
  const path = otherCore()
    ? resolve(otherCore(), 'warpsmith.node')
    : fileURLToPath(new URL(`../../prebuilt/${target}/warpsmith.node`, import.meta.url));
  const fix =
    process.platform === 'win32'
      ? "Use 'webgpu', or run under WSL."
      : 'Install a C++ compiler and run `npm run build:native` in @warpsmith/runtime.';
  if (!existsSync(path)) throw new Unavailable(kind, `no native core is built for ${target}`, fix);
  try {
    return (addon = createRequire(import.meta.url)(path) as Addon);
  } catch (cause) {
    const detail = `the native core did not load (${messageOf(cause)})`;
    throw new Unavailable(kind, detail, fix, { cause });
  }
}
