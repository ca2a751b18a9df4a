import { DisposedError, type Device } from '@warpsmith/runtime';
import { Toolkit } from './toolkit.js';

/** Data on a device that calls only read, and which may therefore overlap. */
export abstract class Holder {
  readonly #name: string;
  readonly #free: () => void;
  #calls = 0;
  #disposed = false;

  protected constructor(
    name: string,
    readonly device: Device,
    free: () => void,
  ) {
    this.#name = name;
    this.#free = free;
  }

  /** Frees the memory once the calls already made have finished. */
  dispose(): void {
    if (!this.#disposed && this.#calls === 0) this.#free();
    this.#disposed = true;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** Keeps the data until `job` has ended. */
  protected async hold<T>(job: () => Promise<T>): Promise<T> {
    if (this.#disposed) throw new DisposedError(`This ${this.#name} has been disposed.`);
    this.#calls++;
    try {
      return await job();
    } finally {
      if (--this.#calls === 0 && this.#disposed) this.#free();
    }
  }

  protected run<T>(job: (toolkit: Toolkit) => Promise<T>): Promise<T> {
    return this.hold(() => Toolkit.run(this.device, job));
  }
}
