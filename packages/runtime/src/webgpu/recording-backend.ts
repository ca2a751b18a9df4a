import { padToWords } from '../device-backend.js';
import { ArgumentError } from '../errors.js';
import type { Dispatch } from './dispatcher.js';
import { BufferUsage } from './flags.js';
import { checkUsage, Transfers } from './transfer.js';
import { WgslBackend } from './wgsl-backend.js';

interface BoundDispatch {
  readonly dispatch: Dispatch;
  readonly group: GPUBindGroup;
}

/** A clear or a copy, or else the dispatches of one compute pass. */
type Step = ((encoder: GPUCommandEncoder) => void) | BoundDispatch[];

function refuse(what: string): Promise<never> {
  const message = `A recording runs nothing until it is submitted, so it cannot ${what}.`;
  return Promise.reject(new ArgumentError(message));
}

const refuseRead = (): Promise<never> =>
  refuse('read from the device. Keep results in device arrays, and use tables outside it');

/** Keeps every command, with the buffers that it needs, to be encoded any number of times. */
export class RecordingBackend extends WgslBackend {
  readonly records = true;

  readonly #transfers = new Transfers(this.device);
  #steps: Step[] = [];
  #buffers: GPUBuffer[] = [];
  /** No later step uses these, and steps replay in order, so a later allocation can take one. */
  #spare: GPUBuffer[] = [];

  resize(): Promise<void> {
    return refuse('grow a table');
  }

  readWords(): Promise<number[]> {
    return refuseRead();
  }

  read(): Promise<void> {
    return refuseRead();
  }

  async finish(): Promise<void> {
    await this.work.run(() => this.device.checkNotLost());
  }

  close(): Promise<void> {
    return this.work.close(() => this.#transfers.release());
  }

  encode(encoder: GPUCommandEncoder): void {
    this.device.checkNotLost();
    for (const step of this.#steps) {
      if (typeof step === 'function') {
        step(encoder);
        continue;
      }
      const pass = encoder.beginComputePass({ label: 'warpsmith' });
      for (const { dispatch, group } of step) dispatch.encode(pass, group);
      pass.end();
    }
  }

  /** Rejects with whatever WebGPU would object to in the caller's own finish and submit. */
  validate(): Promise<void> {
    return this.device.attempt('checking the recording', () => {
      const unsubmitted = this.device.gpu.createCommandEncoder();
      this.encode(unsubmitted);
      unsubmitted.finish();
      // Only a submit notices a destroyed buffer. This one binds them all, and runs nothing.
      this.device.submit((encoder) => {
        const pass = encoder.beginComputePass();
        const dispatches = this.#steps.filter((step) => typeof step !== 'function').flat();
        for (const { group } of dispatches) pass.setBindGroup(0, group);
        pass.end();
      });
    });
  }

  destroy(): void {
    for (const buffer of this.#buffers) buffer.destroy();
    this.#steps = [];
    this.#buffers = [];
    this.#spare = [];
  }

  protected async acquire(bytes: number): Promise<GPUBuffer> {
    const size = padToWords(bytes);
    const at = this.#spare.findIndex((spare) => spare.size === size);
    const buffer = at < 0 ? await this.#createStorage(bytes) : this.#spare.splice(at, 1)[0];
    // A new buffer too: from the second replay on, it holds what the one before left.
    this.zero(buffer, size);
    return buffer;
  }

  protected release(buffer: GPUBuffer): void {
    this.#spare.push(buffer);
  }

  protected zero(buffer: GPUBuffer, size: number): void {
    if (size > 0) this.#steps.push((encoder) => encoder.clearBuffer(buffer, 0, size));
  }

  /** The data reaches the device now, and its place at each replay, as kernels may overwrite it. */
  protected async upload(buffer: GPUBuffer, offset: number, source: Uint8Array): Promise<void> {
    checkUsage('A buffer that is written from the host', buffer, 'COPY_DST');
    const { length } = source;
    if (length === 0) return;
    const kept = await this.#createStorage(length);
    if (source.length !== length) throw new ArgumentError('An array was detached during the call.');
    await this.#transfers.write(kept, 0, source);
    this.#steps.push((encoder) => encoder.copyBufferToBuffer(kept, 0, buffer, offset, kept.size));
  }

  protected async dispatch(dispatch: Dispatch): Promise<void> {
    const { gpu } = this.device;
    const { label, scalars, sharedUniform } = dispatch;
    const group = await this.device.attempt(`recording ${label}`, () => {
      const usage = BufferUsage.UNIFORM | BufferUsage.COPY_DST;
      const uniform = gpu.createBuffer({ label, size: sharedUniform.size, usage });
      this.#buffers.push(uniform);
      gpu.queue.writeBuffer(uniform, 0, scalars);
      return dispatch.bind(uniform);
    });
    const last = this.#steps.at(-1);
    if (Array.isArray(last)) last.push({ dispatch, group });
    else this.#steps.push([{ dispatch, group }]);
  }

  async #createStorage(bytes: number): Promise<GPUBuffer> {
    const buffer = await this.device.createStorage(bytes);
    this.#buffers.push(buffer);
    return buffer;
  }
}
