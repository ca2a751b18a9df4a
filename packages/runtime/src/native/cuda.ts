import type { Memory } from '../backend.js';
import { checkBufferBytes, type DeviceInfo } from '../device-backend.js';
import { QueuedMemory } from '../work-queue.js';
import { translate, translated, type Addon, type Handle } from './addon.js';
import { NativeBackend } from './backend.js';

const ignore = (): void => undefined;

export class CudaBackend extends NativeBackend {
  readonly target = 'cuda';
  readonly ordersRequests = false;
  readonly prefersCooperative = true;
  readonly info: DeviceInfo;

  // However small its work, a driver call may wait for the GPU.
  protected readonly inline = { items: -1, copiedBytes: -1, resizedBytes: -1 };
  #closing: Promise<void> | undefined;

  constructor(addon: Addon, device: Handle<'device'>) {
    super(addon, device);
    const { name, index, detail } = addon.describe(device);
    this.info = { kind: 'cuda', software: false, subgroups: false, name, index, detail };
  }

  get lost(): boolean {
    return !this.#closing && this.addon.lost(this.device);
  }

  allocate(bytes: number): Promise<Memory> {
    return translated(async () => {
      checkBufferBytes(this, bytes);
      const handle = await this.work.run(() => this.addon.allocate(this.device, bytes, true));
      return new QueuedMemory(this.work, handle, bytes, (freed) => this.#release(freed));
    }, bytes);
  }

  wrapPointer(pointer: bigint, bytes: number): Memory {
    checkBufferBytes(this, bytes);
    try {
      return new QueuedMemory(this.work, this.addon.wrap(this.device, pointer, bytes), bytes);
    } catch (error) {
      throw translate(error);
    }
  }

  pointerOf(memory: Memory): bigint {
    return this.addon.address(QueuedMemory.on<Handle<'memory'>>(this.work, memory).handle);
  }

  finish(): Promise<void> {
    return (
      this.#closing ?? translated(() => this.work.run(() => this.addon.synchronize(this.device)))
    );
  }

  close(): Promise<void> {
    return (this.#closing ??= this.work.close(async () => {
      // Arrays that were never disposed keep the device alive, but need not keep its pool.
      await this.addon.emptyPool(this.device).catch(ignore);
      for (const handle of [...this.programHandles, this.device]) {
        await this.addon.releaseInBackground(handle);
      }
    }));
  }

  #release(handle: Handle<'memory'>): void {
    if (this.#closing) return void this.addon.releaseInBackground(handle);
    const before = this.addon.surplusBytes(this.device);
    this.addon.release(handle);
    // A failure here is one that lasts, so the next call reports it.
    if (this.addon.surplusBytes(this.device) > before) this.finish().catch(ignore);
  }
}
