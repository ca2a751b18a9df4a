import { padToWords } from '../device-backend.js';
import { DeviceError, messageOf, OutOfMemoryError, WarpsmithError } from '../errors.js';
import { BufferUsage } from './flags.js';

const FILTERS = ['internal', 'validation', 'out-of-memory'] as const;

/** Turns WebGPU's silent failures, which would otherwise read as zeros, into rejections. */
export class CheckedDevice {
  readonly gpu: GPUDevice;
  /** Apart from `this`, which the device's `lost` promise would otherwise keep from collection. */
  readonly #loss: { info?: GPUDeviceLostInfo };

  constructor(gpu: GPUDevice) {
    this.gpu = gpu;
    this.#loss = watchForLoss(gpu);
  }

  get lost(): boolean {
    return this.#loss.info !== undefined;
  }

  checkNotLost(): void {
    const { info } = this.#loss;
    if (info) throw new DeviceError(`The WebGPU device was lost: ${info.message || info.reason}`);
  }

  /**
   * Runs `commands` inside error scopes. Nothing is awaited between the pushes and the pops, so the
   * scopes stay balanced whoever else uses the device. `requested` is the size being allocated.
   */
  async attempt<T>(action: string, commands: () => T, requested?: number): Promise<T> {
    this.checkNotLost();
    for (const filter of FILTERS) this.gpu.pushErrorScope(filter);
    const outcome = new Promise<T>((resolve) => resolve(commands()));
    const scopes = Promise.all(FILTERS.map(() => this.gpu.popErrorScope()));
    const [[memory, validation, internal], result] = await this.settle(
      action,
      Promise.all([scopes, outcome]),
    );
    // A failed allocation also makes every later use of the buffer invalid: report the cause.
    if (memory) {
      const message = `The GPU ran out of memory while ${action}: ${memory.message}`;
      throw new OutOfMemoryError(message, { requested });
    }
    const error = validation ?? internal;
    if (error) throw new DeviceError(`WebGPU failed while ${action}: ${error.message}`);
    return result;
  }

  /** Awaits one of the device's promises, many of which resolve as usual once it is lost. */
  async settle<T>(action: string, pending: Promise<T>): Promise<T> {
    let result: T;
    try {
      result = await pending;
    } catch (cause) {
      this.checkNotLost();
      if (cause instanceof WarpsmithError) throw cause;
      throw new DeviceError(`WebGPU failed while ${action}: ${messageOf(cause)}`, { cause });
    }
    this.checkNotLost();
    return result;
  }

  createStorage(bytes: number): Promise<GPUBuffer> {
    const size = padToWords(bytes);
    const usage = BufferUsage.STORAGE | BufferUsage.COPY_SRC | BufferUsage.COPY_DST;
    const create = (): GPUBuffer => this.gpu.createBuffer({ size, usage });
    return this.attempt(`allocating ${bytes} bytes`, create, bytes);
  }

  submit(record: (encoder: GPUCommandEncoder) => void): void {
    const encoder = this.gpu.createCommandEncoder();
    record(encoder);
    this.gpu.queue.submit([encoder.finish()]);
  }
}

function watchForLoss(gpu: GPUDevice): { info?: GPUDeviceLostInfo } {
  const loss: { info?: GPUDeviceLostInfo } = {};
  void gpu.lost.then((info) => (loss.info = info));
  return loss;
}
