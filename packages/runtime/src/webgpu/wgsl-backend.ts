import type { Memory, Program } from '../backend.js';
import {
  checkBufferBytes,
  checkWordRange,
  padToWords,
  type DeviceBackend,
  type DeviceInfo,
} from '../device-backend.js';
import { ArgumentError } from '../errors.js';
import { bytesOf, type HostArray } from '../host-array.js';
import type { KernelModule, WgslModule } from '../kernel-module.js';
import { cached, checkLaunch, checkTarget } from '../programs.js';
import { QueuedMemory, WorkQueue } from '../work-queue.js';
import type { CheckedDevice } from './checked-device.js';
import type { Dispatch, Dispatcher } from './dispatcher.js';
import { checkUsage } from './transfer.js';

export type GpuMemory = QueuedMemory<GPUBuffer>;

/** A function loads its modules on every call, and each is hundreds of kilobytes. */
const moduleKeys = new WeakMap<KernelModule, string>();

/** What running commands at once and recording them for later have in common. */
export abstract class WgslBackend implements DeviceBackend {
  readonly target = 'wgsl';
  readonly ordersRequests = false;
  readonly publishesInLaunch = false;
  readonly prefersCooperative = false;
  readonly software: boolean;
  abstract readonly records: boolean;
  readonly maxBufferBytes: number;
  readonly maxBufferLimit: string;

  protected readonly device: CheckedDevice;
  protected readonly work = new WorkQueue();
  readonly #programs = new Map<string, Promise<Program>>();

  constructor(
    readonly dispatcher: Dispatcher,
    readonly info: DeviceInfo,
  ) {
    this.device = dispatcher.device;
    this.software = info.software;
    const { maxBufferSize, maxStorageBufferBindingSize } = this.device.gpu.limits;
    this.maxBufferBytes = Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize) / 4) * 4;
    this.maxBufferLimit =
      maxBufferSize < maxStorageBufferBindingSize ? 'maxBufferSize' : 'maxStorageBufferBindingSize';
  }

  abstract resize(memory: Memory, bytes: number): Promise<void>;
  abstract readWords(memory: Memory, first: number, count: number): Promise<number[]>;
  abstract read(memory: Memory, target: HostArray): Promise<void>;
  abstract finish(): Promise<void>;
  abstract close(): Promise<void>;

  // These run one at a time, in the order of the work queue.
  protected abstract acquire(bytes: number): Promise<GPUBuffer>;
  protected abstract release(buffer: GPUBuffer): void;
  protected abstract zero(buffer: GPUBuffer, size: number): void | Promise<void>;
  protected abstract upload(buffer: GPUBuffer, offset: number, source: Uint8Array): Promise<void>;
  protected abstract dispatch(dispatch: Dispatch): Promise<void>;

  get lost(): boolean {
    return this.device.lost;
  }

  async allocate(bytes: number): Promise<Memory> {
    checkBufferBytes(this, bytes);
    const buffer = await this.work.run(() => this.acquire(bytes));
    return new QueuedMemory(this.work, buffer, bytes, (current) => this.release(current));
  }

  async clear(memory: Memory): Promise<void> {
    const own = this.own(memory);
    await this.work.run(() => {
      checkUsage('A buffer that is cleared', own.handle, 'COPY_DST');
      return this.zero(own.handle, padToWords(own.bytes));
    });
  }

  async writeWords(memory: Memory, first: number, words: readonly number[]): Promise<void> {
    const own = this.own(memory);
    const data = bytesOf(Uint32Array.from(words));
    await this.work.run(() => {
      checkWordRange(own, first, data.length / 4);
      return this.upload(own.handle, first * 4, data);
    });
  }

  async write(memory: Memory, source: HostArray): Promise<void> {
    const own = this.own(memory);
    const checkIntact = watchLength('An input', source);
    await this.work.run(() => {
      checkIntact();
      return this.upload(own.handle, 0, bytesOf(source));
    });
  }

  wrap(name: string, buffer: GPUBuffer, bytes: number): Memory {
    checkUsage(name, buffer, 'STORAGE');
    if (buffer.mapState !== 'unmapped') throw new ArgumentError(`${name} must be unmapped.`);
    if (padToWords(bytes) > buffer.size) {
      throw new ArgumentError(`${name} needs ${padToWords(bytes)} bytes, but has ${buffer.size}.`);
    }
    checkBufferBytes(this, bytes);
    return new QueuedMemory(this.work, buffer, bytes);
  }

  gpuBufferOf(memory: Memory): GPUBuffer {
    return this.own(memory).handle;
  }

  async load(module: KernelModule): Promise<Program> {
    this.work.checkOpen();
    checkTarget(module, 'wgsl');
    const key = moduleKeys.get(module) ?? JSON.stringify([module.shaders, module.kernels]);
    moduleKeys.set(module, key);
    return cached(this.#programs, key, () => Promise.resolve(this.#program(module, key)));
  }

  protected own(memory: Memory): GpuMemory {
    return QueuedMemory.on(this.work, memory);
  }

  #program(module: WgslModule, key: string): Program {
    const plan = this.dispatcher.planner(module, key);
    return {
      launch: async (kernel, count, buffers, scalars, cooperative) => {
        const launch = checkLaunch(module, kernel, count, buffers, scalars);
        const memories = buffers.map((memory) => this.own(memory));
        if (count === 0) return;
        const useSubgroups = cooperative && launch.signature.cooperative && this.info.subgroups;
        await this.work.run(async () =>
          this.dispatch(await plan(kernel, useSubgroups, launch, memories)),
        );
      },
    };
  }
}

/** A detached array looks empty, so a transfer of it would otherwise succeed in doing nothing. */
export function watchLength(name: string, array: HostArray): () => void {
  const { length } = array;
  return () => {
    if (array.length === length) return;
    throw new ArgumentError(`${name} was detached or resized during the call.`);
  };
}
