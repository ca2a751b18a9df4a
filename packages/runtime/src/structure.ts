// What structure packages are built on. Applications use the package's main entry.
export type { Backend, Memory, Program } from './backend.js';
export { CallQueue, runCall } from './call-queue.js';
export type { ArrayInput, ArrayOutput, Call, Input, Output } from './call.js';
export { backendOf, deviceOfArray, typeOfArray } from './device.js';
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
export {
  createHostArray,
  elementBytes,
  fromPlainArray,
  hostArrayName,
  hostBytes,
  type ElementType,
  type HostArray,
} from './host-array.js';
export {
  TARGETS,
  type BufferParameter,
  type CpuModule,
  type CudaModule,
  type KernelModule,
  type KernelSignature,
  type ScalarParameter,
  type Target,
  type WgslModule,
} from './kernel-module.js';
export { offerView, type Parts, type Writer } from './lending.js';
export { checkChoice, checkInteger, checkOptions, closestName, describeValue } from './options.js';
export { catalogKey, loadKernels, mergeCatalogs, type KernelCatalog } from './kernel-loader.js';
export type { Columns, Snapshot } from './snapshot/format.js';
export { loadSnapshot, type LoadOptions, type SnapshotKind } from './snapshot/load.js';
export {
  saveSnapshot,
  type Saved,
  type SnapshotDestination,
  type SnapshotSource,
} from './snapshot/streams.js';
export {
  constantLabel,
  moduleId,
  type Choice,
  type ModuleRequest,
  type SpecProblem,
  type StructureDefinition,
  type ViewRequest,
} from './spec/definition.js';
export {
  FUNCTION_TEXT,
  checkParameter,
  describeMismatch,
  describeRange,
  resolveParameters,
  type Parameter,
  type ParameterValue,
  type Parameters,
} from './spec/parameters.js';
/** In a driver, a number that need not be whole. Every other `number` there is an integer. */
export type float = number;
