import { isGpuDevice } from '../device-backend.js';
import type { ArrayState } from '../device-state.js';
import { Device, stateOf } from '../device.js';
import { ArgumentError, DisposedError } from '../errors.js';
import { openDevice } from '../open-device.js';
import { describeValue } from '../options.js';
import { WebGpuBackend } from './backend.js';
import { RecordingBackend } from './recording-backend.js';

/** Calls that were recorded rather than run. */
export interface Recording extends Disposable {
  /** Adds the calls to an encoder that has no pass open. It can be repeated. */
  encode(encoder: GPUCommandEncoder): void;
  /** Frees the recording's memory. First submit whatever it was encoded into. */
  dispose(): void;
}

function checkEncoder(encoder: unknown): void {
  if (typeof (encoder as Partial<GPUCommandEncoder> | null)?.beginComputePass === 'function')
    return;
  throw new ArgumentError(`encoder must be a GPUCommandEncoder, but is ${describeValue(encoder)}.`);
}

function checkLive(arrays: Iterable<ArrayState>): void {
  for (const { disposedAt } of arrays) {
    if (disposedAt === Infinity) continue;
    throw new DisposedError('A DeviceArray that this recording uses has been disposed.');
  }
}

/** Records the calls that `calls` makes on the device it is given, for your own command encoders. */
export async function record(
  device: GPUDevice | Device,
  calls: (device: Device) => unknown,
): Promise<Recording> {
  if (!(device instanceof Device) && !isGpuDevice(device)) {
    throw new ArgumentError(`record needs a GPUDevice or a Device, not ${describeValue(device)}.`);
  }
  if (typeof calls !== 'function') {
    throw new ArgumentError(`record needs a function to call, not ${describeValue(calls)}.`);
  }
  const outer = stateOf(await openDevice(device));
  if (!(outer.backend instanceof WebGpuBackend)) {
    const actual = outer.backend.records ? 'already recording' : outer.backend.info.kind;
    throw new ArgumentError(`record needs a WebGPU device, but this one is ${actual}.`);
  }

  const backend = new RecordingBackend(outer.backend.dispatcher, outer.backend.info);
  const borrowed = new Set<ArrayState>();
  const inner = new Device(backend, { device: outer, borrowed });
  try {
    try {
      await calls(inner);
    } finally {
      await inner.close();
    }
    // A write that was not awaited must reach the queue before the caller's submit can.
    await outer.timeline.now().earlier;
    checkLive(borrowed);
    await backend.validate();
  } catch (error) {
    backend.destroy();
    throw error;
  }

  let disposed = false;
  const dispose = (): void => {
    disposed = true;
    backend.destroy();
  };
  return {
    encode(encoder) {
      if (disposed) throw new DisposedError('This recording has been disposed.');
      outer.timeline.checkOpen();
      checkEncoder(encoder);
      checkLive(borrowed);
      backend.encode(encoder);
    },
    dispose,
    [Symbol.dispose]: dispose,
  };
}
