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
export { Graph, UNREACHED } from './graph.js';
export type { CliqueBatch, CliqueOptions, GraphOptions, PathOptions, Paths } from './options.js';
