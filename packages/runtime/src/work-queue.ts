import type { Memory } from './backend.js';
import { ArgumentError, DisposedError } from './errors.js';
import { SerialQueue } from './serial-queue.js';

/** A device's work, in the order it was asked for. */
export class WorkQueue {
  readonly #queue = new SerialQueue();
  #closed = false;

  checkOpen(): void {
    if (this.#closed) throw new DisposedError('The device has been closed.');
  }

  run<T>(task: () => T | Promise<T>): Promise<T> {
    this.checkOpen();
    return this.#queue.run(task);
  }

  /** Runs `release` after earlier work, even on a closed device. */
  afterwards(release: () => void): void {
    if (this.#queue.idle) release();
    else void this.#queue.run(release);
  }

  close(release: () => void | Promise<void>): Promise<void> {
    this.#closed = true;
    return this.#queue.run(release);
  }
}

/** Memory that is refused as soon as it is freed, but released only after earlier work. */
export class QueuedMemory<Handle> implements Memory {
  bytes: number;
  handle: Handle;
  readonly #work: WorkQueue;
  readonly #release: ((handle: Handle) => void) | undefined;
  #freed = false;

  /** Without `release`, the storage is the caller's. */
  constructor(work: WorkQueue, handle: Handle, bytes: number, release?: (handle: Handle) => void) {
    this.#work = work;
    this.handle = handle;
    this.bytes = bytes;
    this.#release = release;
  }

  /** Checks that `memory` is alive and belongs to the device that `work` serves. */
  static on<Handle>(work: WorkQueue, memory: Memory): QueuedMemory<Handle> {
    if (!(memory instanceof QueuedMemory) || memory.#work !== work) {
      throw new ArgumentError('The memory belongs to another device.');
    }
    if (memory.#freed) throw new DisposedError('The memory has been freed.');
    return memory as QueuedMemory<Handle>;
  }

  checkResizable(): void {
    if (!this.#release) throw new ArgumentError("A caller's array cannot be resized.");
  }

  free(): void {
    if (this.#freed) return;
    this.#freed = true;
    this.#work.afterwards(() => this.#release?.(this.handle));
  }
}
