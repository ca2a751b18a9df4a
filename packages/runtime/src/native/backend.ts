// What the devices of the native core have in common.
import { fileURLToPath } from 'node:url';
import type { Memory, Program } from '../backend.js';
import {
  checkBufferBytes,
  checkWordRange,
  type DeviceBackend,
  type DeviceInfo,
} from '../device-backend.js';
import { ArgumentError } from '../errors.js';
import type { HostArray } from '../host-array.js';
import type { KernelModule } from '../kernel-module.js';
import { cached, checkLaunch, checkTarget } from '../programs.js';
import { QueuedMemory, WorkQueue } from '../work-queue.js';
import {
  otherCore,
  translate,
  translated,
  type Addon,
  type Handle,
  type Storage,
} from './addon.js';

const HUGE_PAGE_BYTES = 2 * 1024 * 1024;

type NativeMemory = QueuedMemory<Storage>;

export class BorrowedMemory extends QueuedMemory<Storage> {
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

/** The most work of each kind that is done on the event loop rather than on another thread. */
export interface InlineLimits {
  readonly items: number;
  readonly copiedBytes: number;
  readonly resizedBytes: number;
}

export abstract class NativeBackend implements DeviceBackend {
  abstract readonly target: 'cpu' | 'cuda';
  abstract readonly ordersRequests: boolean;
  abstract readonly prefersCooperative: boolean;
  readonly software = false;
  readonly records = false;
  abstract readonly lost: boolean;
  abstract readonly info: DeviceInfo;
  readonly publishesInLaunch = true;
  // Kernels index 4-byte words with 32 bits.
  readonly maxBufferBytes = 2 ** 34;
  readonly maxBufferLimit = 'maxIndexableBytes';

  protected abstract readonly inline: InlineLimits;
  protected readonly addon: Addon;
  protected readonly device: Handle<'device'>;
  protected readonly work = new WorkQueue();
  protected readonly programHandles: Handle<'program'>[] = [];
  readonly #programs = new Map<string, Promise<Program>>();

  constructor(addon: Addon, device: Handle<'device'>) {
    this.addon = addon;
    this.device = device;
  }

  abstract allocate(bytes: number): Promise<Memory>;
  abstract finish(): Promise<void>;
  abstract close(): Promise<void>;

  async resize(memory: Memory, bytes: number): Promise<void> {
    const own = QueuedMemory.on<Handle<'memory'>>(this.work, memory);
    own.checkResizable();
    checkBufferBytes(this, bytes);
    await this.work.run(async () => {
      const background = own.bytes > this.inline.resizedBytes;
      await translated(() => this.addon.resize(own.handle, bytes, background), bytes);
      own.bytes = bytes;
    });
  }

  async clear(memory: Memory): Promise<void> {
    const own = this.#own(memory);
    await this.#run([own], () => this.addon.clear(this.device, own.handle, this.#isLong(own)));
  }

  async readWords(memory: Memory, first: number, count: number): Promise<number[]> {
    const own = this.#own(memory);
    return this.#run([own], async () => {
      checkWordRange(own, first, count);
      const words = new Uint32Array(count);
      const background = this.#isLong({ bytes: words.byteLength });
      await this.addon.read(this.device, own.handle, first * 4, words, background);
      return Array.from(words);
    });
  }

  async writeWords(memory: Memory, first: number, words: readonly number[]): Promise<void> {
    const own = this.#own(memory);
    const data = Uint32Array.from(words);
    await this.#run([own], () => {
      checkWordRange(own, first, data.length);
      const background = this.#isLong({ bytes: data.byteLength });
      return this.addon.write(this.device, own.handle, first * 4, data, background);
    });
  }

  async read(memory: Memory, target: HostArray): Promise<void> {
    const own = this.#own(memory);
    const borrowed = new BorrowedMemory(this.work, 'The result', target);
    await this.#run([own, borrowed], () => {
      this.adviseHugePages(target);
      return this.addon.read(this.device, own.handle, 0, target, this.#isLong(borrowed));
    });
  }

  async write(memory: Memory, source: HostArray): Promise<void> {
    const own = this.#own(memory);
    const borrowed = new BorrowedMemory(this.work, 'data', source);
    await this.#run([own, borrowed], () =>
      this.addon.write(this.device, own.handle, 0, source, this.#isLong(borrowed)),
    );
  }

  async load(module: KernelModule): Promise<Program> {
    this.work.checkOpen();
    checkTarget(module, this.target);
    return cached(this.#programs, module.source, async () => {
      const folder = module.target === 'cpu' && !otherCore() ? module.prebuilt : undefined;
      const prebuilt = folder === undefined ? '' : fileURLToPath(folder);
      const handle = await translated(() => this.addon.load(this.device, module.source, prebuilt));
      this.programHandles.push(handle);
      return this.#program(module, handle);
    });
  }

  protected adviseHugePages(array: HostArray): void {
    if (array.byteLength >= 2 * HUGE_PAGE_BYTES) this.addon.adviseHugePages(array);
  }

  #program(module: KernelModule, program: Handle<'program'>): Program {
    return {
      launch: async (kernel, count, buffers, scalars, cooperative) => {
        const { signature, scalarBits } = checkLaunch(module, kernel, count, buffers, scalars);
        const memories = buffers.map((memory) => this.#own(memory));
        if (count === 0) return;
        // A few groups can be a long job, which only the size of their buffers shows.
        const bytes = memories.reduce((sum, memory) => sum + memory.bytes, 0);
        await this.#run(memories, () =>
          this.addon.launch(
            this.device,
            program,
            kernel,
            memories.map((memory) => memory.handle),
            scalarBits,
            count,
            signature.groupSize,
            signature.itemsPerGroup,
            cooperative && signature.cooperative,
            count > this.inline.items ||
              (signature.takesGroups === true && this.#isLong({ bytes })),
          ),
        );
      },
    };
  }

  #isLong(copied: { readonly bytes: number }): boolean {
    return copied.bytes > this.inline.copiedBytes;
  }

  #own(memory: Memory): NativeMemory {
    return QueuedMemory.on(this.work, memory);
  }

  #run<T>(memories: readonly NativeMemory[], task: () => T | Promise<T>): Promise<T> {
    const checkBorrowed = (): void => {
      for (const memory of memories) if (memory instanceof BorrowedMemory) memory.checkIntact();
    };
    return this.work.run(async () => {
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
}
