import type { Memory } from '../backend.js';
import { checkBufferBytes, checkWordRange, type DeviceInfo } from '../device-backend.js';
import { bytesOf, type HostArray } from '../host-array.js';
import { CheckedDevice } from './checked-device.js';
import { Dispatcher, type Dispatch } from './dispatcher.js';
import { Transfers } from './transfer.js';
import { watchLength, WgslBackend, type GpuMemory } from './wgsl-backend.js';

/** Submits each command to the device's queue as it comes. */
export class WebGpuBackend extends WgslBackend {
  readonly records = false;

  readonly #owned: boolean;
  readonly #transfers = new Transfers(this.device);
  /** Whether work was submitted since the queue was last seen to drain. */
  #unfinished = false;

  /** An `owned` device is destroyed on close. */
  constructor(gpu: GPUDevice, info: DeviceInfo, owned: boolean) {
    super(new Dispatcher(new CheckedDevice(gpu)), info);
    this.#owned = owned;
  }

  async resize(memory: Memory, bytes: number): Promise<void> {
    const own = this.own(memory);
    own.checkResizable();
    checkBufferBytes(this, bytes);
    await this.work.run(async () => {
      if (bytes === own.bytes) return;
      const resized = await this.acquire(bytes);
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

  async readWords(memory: Memory, first: number, count: number): Promise<number[]> {
    const own = this.own(memory);
    return this.work.run(async () => {
      checkWordRange(own, first, count);
      const words = new Uint32Array(count);
      await this.#readBytes(own, first * 4, words);
      return Array.from(words);
    });
  }

  async read(memory: Memory, target: HostArray): Promise<void> {
    const own = this.own(memory);
    const checkIntact = watchLength('The result', target);
    await this.work.run(() => {
      checkIntact();
      return this.#readBytes(own, 0, target);
    });
  }

  async finish(): Promise<void> {
    await this.work.run(async () => {
      this.device.checkNotLost();
      if (!this.#unfinished) return;
      await this.device.settle('running kernels', this.device.gpu.queue.onSubmittedWorkDone());
      this.#unfinished = false;
    });
  }

  close(): Promise<void> {
    return this.work.close(() => {
      this.#transfers.release();
      if (this.#owned) this.device.gpu.destroy();
    });
  }

  protected acquire(bytes: number): Promise<GPUBuffer> {
    return this.device.createStorage(bytes);
  }

  protected release(buffer: GPUBuffer): void {
    buffer.destroy();
  }

  protected zero(buffer: GPUBuffer, size: number): Promise<void> {
    return this.#submit('clearing memory', (encoder) => encoder.clearBuffer(buffer, 0, size));
  }

  protected upload(buffer: GPUBuffer, offset: number, source: Uint8Array): Promise<void> {
    this.#unfinished = true;
    return this.#transfers.write(buffer, offset, source);
  }

  protected dispatch(dispatch: Dispatch): Promise<void> {
    const { label, scalars, sharedUniform } = dispatch;
    return this.#submit(`launching ${label}`, (encoder) => {
      this.device.gpu.queue.writeBuffer(sharedUniform, 0, scalars);
      const pass = encoder.beginComputePass({ label });
      dispatch.encode(pass, dispatch.bind(sharedUniform));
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
    return this.device.attempt(action, () => this.device.submit(record));
  }
}
