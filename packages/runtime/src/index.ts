export type { ArrayInput, ArrayOutput } from './call.js';
export { DeviceArray } from './device-array.js';
export type { DeviceKind, Isa } from './device-backend.js';
export { Device } from './device.js';
export {
  ArgumentError,
  CapacityError,
  CompileError,
  DeviceError,
  DeviceLimitError,
  DeviceUnavailableError,
  DisposedError,
  OutOfMemoryError,
  SnapshotError,
  WarpsmithError,
} from './errors.js';
export type { ElementType, HostArray } from './host-array.js';
export { openDevice, type DeviceChoice, type DeviceOptions } from './open-device.js';
export { record, type Recording } from './webgpu/record.js';
export type { SnapshotDestination, SnapshotSource } from './snapshot/streams.js';
