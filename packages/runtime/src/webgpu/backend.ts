import type { Memory, Program } from '../backend.js';
import {
  checkBufferBytes,
  checkWordRange,
  padToWords,
  type DeviceBackend,
  type DeviceInfo,
} from '../device-backend.js';
import { ArgumentError, CompileError } from '../errors.js';
import { bytesOf, type HostArray } from '../host-array.js';
import type { KernelModule, WgslModule } from '../kernel-module.js';
import { cached, checkLaunch, checkTarget, type CheckedLaunch } from '../programs.js';
import { QueuedMemory, WorkQueue } from '../work-queue.js';
import { CheckedDevice } from './checked-device.js';
import { BufferUsage } from './flags.js';
import { compilePipeline, planDispatch, type Pipeline } from './pipeline.js';
import { checkUsage, Transfers } from './transfer.js';

type GpuMemory = QueuedMemory<GPUBuffer>;

/** A binding must hold at least one element of the shader's array, whatever its type. */
const PLACEHOLDER_BYTES = 256;

export class WebGpuBackend implements DeviceBackend {
  readonly target = 'wgsl';
  readonly ordersRequests = false;
  readonly publishesInLaunch = false;
  readonly prefersCooperative = false;
  readonly records = false;
  readonly maxBufferBytes: number;
  readonly maxBufferLimit: string;
  readonly info: DeviceInfo;

  readonly #device: CheckedDevice;
  readonly #owned: boolean;
  readonly #transfers: Transfers;
  readonly #work = new WorkQueue();
  readonly #programs = new Map<string, Promise<Program>>();
  /** Stand in for empty memories. One for each binding, as writable bindings may not alias. */
  readonly #placeholders: GPUBuffer[] = [];
  /** Whether work was submitted since the queue was last seen to drain. */
  #unfinished = false;

  /** An `owned` device is destroyed on close. */
  constructor(gpu: GPUDevice, info: DeviceInfo, owned: boolean) {
    this.#device = new CheckedDevice(gpu);
    this.#transfers = new Transfers(this.#device);
    this.#owned = owned;
    this.info = info;
    const { maxBufferSize, maxStorageBufferBindingSize } = gpu.limits;
    this.maxBufferBytes = Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize) / 4) * 4;
    this.maxBufferLimit =
      maxBufferSize < maxStorageBufferBindingSize ? 'maxBufferSize' : 'maxStorageBufferBindingSize';
  }

  get lost(): boolean {
    return this.#device.lost;
  }

  async allocate(bytes: number): Promise<Memory> {
    checkBufferBytes(this, bytes);
    const buffer = await this.#work.run(() => this.#createBuffer(bytes));
    return new QueuedMemory(this.#work, buffer, bytes, (current) => current.destroy());
  }

  async resize(memory: Memory, bytes: number): Promise<void> {
    const own = this.#own(memory);
    own.checkResizable();
    checkBufferBytes(this, bytes);
    await this.#work.run(async () => {
      if (bytes === own.bytes) return;
      const resized = await this.#createBuffer(bytes);
      try {
        await this.#copyPrefix(own.handle, resized, Math.min(own.bytes, bytes));
      } catch (error) {
        resized.destroy();
        throw error;
      }
      own.handle.destroy();
      own.handle = resized;
      own.bytes = bytes;
    });
  }

  async clear(memory: Memory): Promise<void> {
    const own = this.#own(memory);
    await this.#work.run(() => {
      checkUsage('A buffer that is cleared', own.handle, 'COPY_DST');
      return this.#submit('clearing memory', (encoder) =>
        encoder.clearBuffer(own.handle, 0, padToWords(own.bytes)),
      );
    });
  }

  async readWords(memory: Memory, first: number, count: number): Promise<number[]> {
    const own = this.#own(memory);
    return this.#work.run(async () => {
      checkWordRange(own, first, count);
      const words = new Uint32Array(count);
      await this.#readBytes(own, first * 4, words);
      return Array.from(words);
    });
  }

  async writeWords(memory: Memory, first: number, words: readonly number[]): Promise<void> {
    const own = this.#own(memory);
    const data = bytesOf(Uint32Array.from(words));
    await this.#work.run(() => {
      checkWordRange(own, first, data.length / 4);
      return this.#transfers.write(own.handle, first * 4, data);
    });
  }

  async read(memory: Memory, target: HostArray): Promise<void> {
    const own = this.#own(memory);
    const checkIntact = watchLength('The result', target);
    await this.#work.run(() => {
      checkIntact();
      return this.#readBytes(own, 0, target);
    });
  }

  async write(memory: Memory, source: HostArray): Promise<void> {
    const own = this.#own(memory);
    const checkIntact = watchLength('An input', source);
    await this.#work.run(() => {
      checkIntact();
      this.#unfinished = true;
      return this.#transfers.write(own.handle, 0, bytesOf(source));
    });
  }

  wrap(name: string, buffer: GPUBuffer, bytes: number): Memory {
    checkUsage(name, buffer, 'STORAGE');
    if (buffer.mapState !== 'unmapped') throw new ArgumentError(`${name} must be unmapped.`);
    if (padToWords(bytes) > buffer.size) {
      throw new ArgumentError(`${name} needs ${padToWords(bytes)} bytes, but has ${buffer.size}.`);
    }
    checkBufferBytes(this, bytes);
    return new QueuedMemory(this.#work, buffer, bytes);
  }

  gpuBufferOf(memory: Memory): GPUBuffer {
    return this.#own(memory).handle;
  }

  async load(module: KernelModule): Promise<Program> {
    this.#work.checkOpen();
    checkTarget(module, 'wgsl');
    const key = JSON.stringify([module.shaders, module.kernels]);
    return cached(this.#programs, key, () => Promise.resolve(this.#program(module)));
  }

  async finish(): Promise<void> {
    await this.#work.run(async () => {
      this.#device.checkNotLost();
      if (!this.#unfinished) return;
      await this.#device.settle('running kernels', this.#device.gpu.queue.onSubmittedWorkDone());
      this.#unfinished = false;
    });
  }

  close(): Promise<void> {
    return this.#work.close(() => {
      this.#transfers.release();
      this.#programs.clear();
      if (this.#owned) this.#device.gpu.destroy();
    });
  }

  #program(module: WgslModule): Program {
    const pipelines = new Map<string, Promise<Pipeline>>();
    return {
      launch: async (kernel, count, buffers, scalars, cooperative) => {
        const launch = checkLaunch(module, kernel, count, buffers, scalars);
        const memories = buffers.map((memory) => this.#own(memory));
        if (count === 0) return;
        const { signature } = launch;
        const shader = module.shaders[kernel];
        if (!shader) throw new CompileError(`Module ${module.id} has no shader for ${kernel}.`);
        const subgroup =
          cooperative && signature.cooperative && this.info.subgroups ? shader.subgroup : undefined;
        const label = `${module.id}.${kernel}${subgroup === undefined ? '' : ' (subgroups)'}`;
        await this.#work.run(async () => {
          const pipeline = await cached(pipelines, label, () =>
            compilePipeline(this.#device, label, signature, subgroup ?? shader.core),
          );
          await this.#dispatch(label, pipeline, launch, memories);
        });
      },
    };
  }

  async #dispatch(
    label: string,
    { pipeline, layout, uniform }: Pipeline,
    { signature, count, scalarBits }: CheckedLaunch,
    memories: readonly GpuMemory[],
  ): Promise<void> {
    const { gpu } = this.#device;
    const [columns, rows] = planDispatch(gpu, label, Math.ceil(count / signature.itemsPerGroup));
    const entries: GPUBindGroupEntry[] = [{ binding: 0, resource: { buffer: uniform } }];
    for (const [i, { handle, bytes }] of memories.entries()) {
      if (signature.buffers[i].access === 'unused') continue;
      const resource =
        bytes > 0
          ? { buffer: handle, size: padToWords(bytes) }
          : { buffer: (this.#placeholders[i] ??= await this.#createBuffer(PLACEHOLDER_BYTES)) };
      entries.push({ binding: i + 1, resource });
    }
    await this.#submit(`launching ${label}`, (encoder) => {
      gpu.queue.writeBuffer(uniform, 0, Uint32Array.of(count, ...scalarBits));
      const pass = encoder.beginComputePass({ label });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, gpu.createBindGroup({ layout, entries }));
      pass.dispatchWorkgroups(columns, rows);
      pass.end();
    });
  }

  async #copyPrefix(from: GPUBuffer, to: GPUBuffer, bytes: number): Promise<void> {
    const whole = bytes - (bytes % 4);
    await this.#submit('resizing memory', (encoder) =>
      encoder.copyBufferToBuffer(from, 0, to, 0, whole),
    );
    if (whole === bytes) return;
    // The rest of a last partial word must become zero, which a word-wise copy cannot do.
    const tail = new Uint8Array(bytes - whole);
    await this.#transfers.read(from, whole, tail);
    await this.#transfers.write(to, whole, tail);
  }

  async #readBytes(memory: GpuMemory, offset: number, target: HostArray): Promise<void> {
    await this.#transfers.read(memory.handle, offset, bytesOf(target));
    if (target.length > 0) this.#unfinished = false;
  }

  #submit(action: string, record: (encoder: GPUCommandEncoder) => void): Promise<void> {
    this.#unfinished = true;
    return this.#device.attempt(action, () => this.#device.submit(record));
  }

  #createBuffer(bytes: number): Promise<GPUBuffer> {
    const size = padToWords(bytes);
    const usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST;
    const create = (): GPUBuffer => this.#device.gpu.createBuffer({ size, usage });
    return this.#device.attempt(`allocating ${bytes} bytes`, create, bytes);
  }

  #own(memory: Memory): GpuMemory {
    return QueuedMemory.on(this.#work, memory);
  }
}

/** A detached array looks empty, so a transfer of it would otherwise succeed in doing nothing. */
function watchLength(name: string, array: HostArray): () => void {
  const { length } = array;
  return () => {
    if (array.length === length) return;
    throw new ArgumentError(`${name} was detached or resized during the call.`);
  };
}
