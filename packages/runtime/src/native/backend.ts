import { fileURLToPath } from 'node:url';
import type { Memory, Program } from '../backend.js';
import {
  checkBufferBytes,
  checkWordRange,
  type CpuOptions,
  type DeviceBackend,
  type DeviceInfo,
} from '../device-backend.js';
import { ArgumentError, DeviceUnavailableError } from '../errors.js';
import type { HostArray } from '../host-array.js';
import type { CpuModule, KernelModule } from '../kernel-module.js';
import { cached, checkLaunch, checkTarget } from '../programs.js';
import { Unavailable } from '../unavailable.js';
import { QueuedMemory, WorkQueue } from '../work-queue.js';
import {
  loadAddon,
  translate,
  translated,
  type Addon,
  type Handle,
  type Storage,
} from './addon.js';

// Below these, handing work to another thread takes about as long as doing it.
const INLINE_ITEMS = 2048;
const INLINE_BYTES = 256 * 1024;

const HUGE_PAGE_BYTES = 2 * 1024 * 1024;

type NativeMemory = QueuedMemory<Storage>;

class BorrowedMemory extends QueuedMemory<Storage> {
  readonly #name: string;

  constructor(work: WorkQueue, name: string, array: HostArray) {
    super(work, array, array.byteLength);
    this.#name = name;
  }

  checkIntact(): void {
    if ((this.handle as HostArray).byteLength === this.bytes) return;
    throw new ArgumentError(`${this.#name} was detached or resized during the call.`);
  }
}

export function openNative(kind: 'cpu' | 'cuda', options: CpuOptions): DeviceBackend {
  const addon = loadAddon(kind);
  try {
    return new CpuBackend(addon, addon.open(kind, options.threads ?? 0, options.isa ?? ''));
  } catch (thrown) {
    const error = translate(thrown);
    throw error instanceof DeviceUnavailableError ? new Unavailable(kind, error.message) : error;
  }
}

class CpuBackend implements DeviceBackend {
  readonly target = 'cpu';
  readonly ordersRequests = true;
  readonly publishesInLaunch = true;
  readonly prefersCooperative = false;
  // Kernels index 4-byte words with 32 bits.
  readonly maxBufferBytes = 2 ** 34;
  readonly maxBufferLimit = 'maxIndexableBytes';
  readonly lost = false;
  readonly info: DeviceInfo;

  readonly #addon: Addon;
  readonly #device: Handle<'device'>;
  readonly #work = new WorkQueue();
  readonly #programs = new Map<string, Promise<Program>>();

  constructor(addon: Addon, device: Handle<'device'>) {
    this.#addon = addon;
    this.#device = device;
    this.info = { kind: 'cpu', software: false, subgroups: false, ...addon.describe(device) };
  }

  allocate(bytes: number): Promise<Memory> {
    return translated(() => {
      this.#work.checkOpen();
      checkBufferBytes(this, bytes);
      const handle = this.#addon.allocate(this.#device, bytes);
      return new QueuedMemory(this.#work, handle, bytes, this.#addon.release);
    }, bytes);
  }

  async resize(memory: Memory, bytes: number): Promise<void> {
    const own = QueuedMemory.on<Handle<'memory'>>(this.#work, memory);
    own.checkResizable();
    checkBufferBytes(this, bytes);
    await this.#work.run(async () => {
      // Linux moves pages; elsewhere the contents are copied.
      const background = process.platform !== 'linux' && own.bytes > INLINE_BYTES;
      await translated(() => this.#addon.resize(own.handle, bytes, background), bytes);
      own.bytes = bytes;
    });
  }

  async clear(memory: Memory): Promise<void> {
    const own = this.#own(memory);
    await this.#run([own], () =>
      this.#addon.clear(this.#device, own.handle, own.bytes > INLINE_BYTES),
    );
  }

  async readWords(memory: Memory, first: number, count: number): Promise<number[]> {
    const own = this.#own(memory);
    return this.#run([own], () => {
      checkWordRange(own, first, count);
      const words = new Uint32Array(count);
      this.#addon.read(this.#device, own.handle, first * 4, words, false);
      return Array.from(words);
    });
  }

  async writeWords(memory: Memory, first: number, words: readonly number[]): Promise<void> {
    const own = this.#own(memory);
    const data = Uint32Array.from(words);
    await this.#run([own], () => {
      checkWordRange(own, first, data.length);
      return this.#addon.write(this.#device, own.handle, first * 4, data, false);
    });
  }

  async read(memory: Memory, target: HostArray): Promise<void> {
    const own = this.#own(memory);
    const borrowed = new BorrowedMemory(this.#work, 'The result', target);
    await this.#run([own, borrowed], () => {
      this.#adviseHugePages(target);
      return this.#addon.read(this.#device, own.handle, 0, target, borrowed.bytes > INLINE_BYTES);
    });
  }

  async write(memory: Memory, source: HostArray): Promise<void> {
    const own = this.#own(memory);
    const borrowed = new BorrowedMemory(this.#work, 'data', source);
    await this.#run([own, borrowed], () =>
      this.#addon.write(this.#device, own.handle, 0, source, borrowed.bytes > INLINE_BYTES),
    );
  }

  borrow(name: string, array: HostArray, untouched: boolean): Memory {
    if (untouched) this.#adviseHugePages(array);
    return new BorrowedMemory(this.#work, name, array);
  }

  async load(module: KernelModule): Promise<Program> {
    this.#work.checkOpen();
    checkTarget(module, 'cpu');
    return cached(this.#programs, module.source, async () => {
      const prebuilt = module.prebuilt === undefined ? '' : fileURLToPath(module.prebuilt);
      const handle = await translated(() =>
        this.#addon.load(this.#device, module.source, prebuilt),
      );
      return this.#program(module, handle);
    });
  }

  finish(): Promise<void> {
    return new Promise((resolve) => this.#work.afterwards(resolve));
  }

  close(): Promise<void> {
    return this.#work.close(() => this.#addon.release(this.#device));
  }

  #program(module: CpuModule, program: Handle<'program'>): Program {
    return {
      launch: async (kernel, count, buffers, scalars, cooperative) => {
        const { signature, scalarBits } = checkLaunch(module, kernel, count, buffers, scalars);
        const memories = buffers.map((memory) => this.#own(memory));
        if (count === 0) return;
        await this.#run(memories, () =>
          this.#addon.launch(
            this.#device,
            program,
            kernel,
            memories.map((memory) => memory.handle),
            scalarBits,
            count,
            signature.groupSize,
            signature.itemsPerGroup,
            cooperative && signature.cooperative,
            count > INLINE_ITEMS,
          ),
        );
      },
    };
  }

  #own(memory: Memory): NativeMemory {
    return QueuedMemory.on(this.#work, memory);
  }

  #run<T>(memories: readonly NativeMemory[], task: () => T | Promise<T>): Promise<T> {
    const checkBorrowed = (): void => {
      for (const memory of memories) if (memory instanceof BorrowedMemory) memory.checkIntact();
    };
    return this.#work.run(async () => {
      checkBorrowed();
      try {
        const result = await task();
        checkBorrowed();
        return result;
      } catch (error) {
        throw translate(error);
      }
    });
  }

  #adviseHugePages(array: HostArray): void {
    if (array.byteLength >= 2 * HUGE_PAGE_BYTES) this.#addon.adviseHugePages(array);
  }
}
