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
  openDevice,
} from '@warpsmith/runtime';
export type { KeyType, Merge, RangeOptions, SumOptions, ValueType } from '@warpsmith/maps';
export type { LsmStats } from './driver/log.js';
export { Lsm, type LsmOptions } from './lsm.js';
