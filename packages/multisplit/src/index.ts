export {
  ArgumentError,
  CompileError,
  DeviceError,
  DeviceLimitError,
  DeviceUnavailableError,
  DisposedError,
  OutOfMemoryError,
  WarpsmithError,
  openDevice,
  record,
  type Recording,
} from '@warpsmith/runtime';
export type { NumberType } from './definition.js';
export { multisplit, type MultisplitOptions } from './multisplit.js';
export { argsort, sort, type ArgsortOptions, type SortOptions } from './sort.js';
