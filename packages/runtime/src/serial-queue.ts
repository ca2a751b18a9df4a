/** Runs tasks one at a time, in order. A task that fails does not hold up the next. */
export class SerialQueue {
  #unsettled = 0;
  #tail: Promise<void> = Promise.resolve();

  readonly #settle = (): void => {
    this.#unsettled--;
  };

  get idle(): boolean {
    return this.#unsettled === 0;
  }

  /** The task never starts before `run` has returned. */
  run<T>(task: () => T | Promise<T>): Promise<T> {
    this.#unsettled++;
    const result = this.#tail.then(task);
    this.#tail = result.then(this.#settle, this.#settle);
    // A promise of its own, so that a failure nobody handles is still reported as unhandled.
    return result.then();
  }
}
