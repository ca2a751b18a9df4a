import { DisposedError } from './errors.js';

/** A call's place among all the calls made on its device. */
export interface Turn {
  readonly position: number;
  /** Resolves when every call with a lower position has ended. */
  readonly earlier: Promise<unknown>;
  end(): void;
}

/**
 * The order in which calls were made on a device. Whatever touches a device array first waits for
 * all earlier calls, since a call may name its `out` array only once it is running. Every wait
 * points backwards in this one order, so none can deadlock.
 */
export class Timeline {
  #position = 0;
  #allEnded: Promise<unknown> = Promise.resolve();
  #closed = false;

  get closed(): boolean {
    return this.#closed;
  }

  checkOpen(): void {
    if (this.#closed) throw new DisposedError('The device has been closed.');
  }

  begin(): Turn {
    this.checkOpen();
    const earlier = this.#allEnded;
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    this.#allEnded = earlier.then(() => ended);
    return { position: this.#position++, earlier, end };
  }

  /** Where the next call would stand, without making one. */
  now(): Omit<Turn, 'end'> {
    return { position: this.#position, earlier: this.#allEnded };
  }

  /** Refuses new calls, and resolves when the rest have ended. */
  close(): Promise<unknown> {
    this.#closed = true;
    return this.#allEnded;
  }
}
