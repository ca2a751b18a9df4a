import type { Memory } from '../backend.js';
import { checkBufferBytes, type DeviceInfo, type Isa } from '../device-backend.js';
import type { HostArray } from '../host-array.js';
import { QueuedMemory } from '../work-queue.js';
import { translated, type Addon, type Handle } from './addon.js';
import { BorrowedMemory, NativeBackend } from './backend.js';

// Below these, handing work to another thread takes about as long as doing it.
const INLINE_ITEMS = 2048;
const INLINE_BYTES = 256 * 1024;

export class CpuBackend extends NativeBackend {
  readonly target = 'cpu';
  readonly ordersRequests = true;
  readonly prefersCooperative = false;
  readonly lost = false;
  readonly info: DeviceInfo;

  protected readonly inline = {
    items: INLINE_ITEMS,
    copiedBytes: INLINE_BYTES,
    // Linux moves pages; elsewhere the contents are copied.
    resizedBytes: process.platform === 'linux' ? Infinity : INLINE_BYTES,
  };

  constructor(addon: Addon, device: Handle<'device'>) {
    super(addon, device);
    const { name, threads, isa } = addon.describe(device);
    this.info = { kind: 'cpu', software: false, subgroups: false, name, threads, isa: isa as Isa };
  }

  allocate(bytes: number): Promise<Memory> {
    return translated(async () => {
      this.work.checkOpen();
      checkBufferBytes(this, bytes);
      const handle = await this.addon.allocate(this.device, bytes, false);
      return new QueuedMemory(this.work, handle, bytes, this.addon.release);
    }, bytes);
  }

  borrow(name: string, array: HostArray, untouched: boolean): Memory {
    if (untouched) this.adviseHugePages(array);
    return new BorrowedMemory(this.work, name, array);
  }

  finish(): Promise<void> {
    return new Promise((resolve) => this.work.afterwards(resolve));
  }

  close(): Promise<void> {
    return this.work.close(() => this.addon.release(this.device));
  }
}
