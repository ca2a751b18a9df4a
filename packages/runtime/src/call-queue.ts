import { DeviceCall, type Call } from './call.js';
import type { DeviceState } from './device-state.js';
import { stateOf, type Device } from './device.js';
import { ArgumentError, DisposedError } from './errors.js';
import { SerialQueue } from './serial-queue.js';

/** Runs a call that belongs to no structure. `prepare` is as for `CallQueue.run`. */
export function runCall<T>(device: Device, prepare: (call: Call) => () => Promise<T>): Promise<T> {
  return DeviceCall.run(stateOf(device), prepare);
}

/** Makes the calls on one structure take effect in call order, awaited or not. */
export class CallQueue {
  readonly #device: DeviceState;
  readonly #owner: string;
  readonly #queue = new SerialQueue();
  #disposed = false;

  /** `owner` names the structure in errors. */
  constructor(device: Device, owner: string) {
    this.#device = stateOf(device);
    this.#owner = owner;
    if (this.#device.backend.records) {
      throw new ArgumentError(
        `A ${owner} cannot be made in a recording, which takes only functions.`,
      );
    }
  }

  /**
   * `prepare` checks the arguments now; the function it returns runs after all earlier calls have
   * settled. That function works through the `Backend`: a public call made from inside it could
   * wait for this one, and so for ever.
   */
  run<T>(prepare: (call: Call) => () => Promise<T>): Promise<T> {
    if (this.#disposed) {
      return Promise.reject(new DisposedError(`This ${this.#owner} has been disposed.`));
    }
    return DeviceCall.run(this.#device, prepare, this.#queue);
  }

  /** Refuses later calls, and runs `release` once after those already made. */
  dispose(release: () => void): void {
    if (this.#disposed) return;
    this.#disposed = true;
    if (this.#queue.idle) release();
    else void this.#queue.run(release);
  }
}
