// What every structure's package exports too, so that its users import nothing else.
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
export { openDevice } from './open-device.js';
