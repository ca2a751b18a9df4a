// Moves bytes between the host and GPU buffers, where every copy must be whole 4-byte words.
import { padToWords } from '../device-backend.js';
import { ArgumentError } from '../errors.js';
import type { CheckedDevice } from './checked-device.js';
import { BufferUsage, MAP_MODE_READ } from './flags.js';

/** Bounds both the staging memory and the time for which one copy holds the event loop. */
const CHUNK_BYTES = 16 * 1024 * 1024;
/** Reads up to this size, such as a driver's counters, share one staging buffer. */
const SMALL_BYTES = 64 * 1024;

export function checkUsage(name: string, buffer: GPUBuffer, usage: keyof typeof BufferUsage): void {
  if ((buffer.usage & BufferUsage[usage]) !== 0) return;
  throw new ArgumentError(`${name} must be created with GPUBufferUsage.${usage}.`);
}

function checkLength(bytes: Uint8Array, length: number): void {
  if (bytes.length !== length) throw new ArgumentError('An array was detached during the call.');
}

/** One transfer at a time: the backend's queue sees to that. */
export class Transfers {
  readonly #device: CheckedDevice;
  #small: GPUBuffer | undefined;

  constructor(device: CheckedDevice) {
    this.#device = device;
  }

  /** A last partial word is padded with zeros. */
  async write(buffer: GPUBuffer, offset: number, source: Uint8Array): Promise<void> {
    checkUsage('A buffer that is written from the host', buffer, 'COPY_DST');
    const { queue } = this.#device.gpu;
    const { length } = source;
    for (let start = 0; start < length; start += CHUNK_BYTES) {
      checkLength(source, length);
      const chunk = source.subarray(start, start + CHUNK_BYTES);
      const whole = chunk.length - (chunk.length % 4);
      const put = (at: number, bytes: Uint8Array): void => {
        // Dawn's binding crashes on a view of shared memory.
        const plain = bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice();
        queue.writeBuffer(buffer, offset + start + at, plain as Uint8Array<ArrayBuffer>);
      };
      await this.#device.attempt('uploading', () => {
        if (whole > 0) put(0, chunk.subarray(0, whole));
        if (whole === chunk.length) return;
        const lastWord = new Uint8Array(4);
        lastWord.set(chunk.subarray(whole));
        put(whole, lastWord);
      });
    }
  }

  async read(buffer: GPUBuffer, offset: number, target: Uint8Array): Promise<void> {
    checkUsage('A buffer that is read from the host', buffer, 'COPY_SRC');
    const { length } = target;
    if (length === 0) return;
    const device = this.#device;
    const staging =
      length <= SMALL_BYTES
        ? (this.#small ??= await this.#createStaging(SMALL_BYTES))
        : await this.#createStaging(Math.min(padToWords(length), CHUNK_BYTES));
    try {
      for (let start = 0; start < length; start += CHUNK_BYTES) {
        const count = Math.min(CHUNK_BYTES, length - start);
        const size = padToWords(count);
        await device.attempt('reading back', () =>
          device.submit((encoder) =>
            encoder.copyBufferToBuffer(buffer, offset + start, staging, 0, size),
          ),
        );
        await device.attempt('reading back', () => staging.mapAsync(MAP_MODE_READ, 0, size));
        try {
          checkLength(target, length);
          target.set(new Uint8Array(staging.getMappedRange(0, size), 0, count), start);
        } finally {
          staging.unmap();
        }
      }
    } finally {
      if (staging !== this.#small) staging.destroy();
    }
  }

  release(): void {
    this.#small?.destroy();
  }

  #createStaging(size: number): Promise<GPUBuffer> {
    const usage = BufferUsage.MAP_READ | BufferUsage.COPY_DST;
    const create = (): GPUBuffer => this.#device.gpu.createBuffer({ size, usage });
    return this.#device.attempt(`allocating ${size} bytes to read back through`, create, size);
  }
}
