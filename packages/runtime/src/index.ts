export type { ArrayInput, ArrayOutput } from './call.js';
export * from './common.js';
export { DeviceArray } from './device-array.js';
export type { DeviceKind, Isa } from './device-backend.js';
export { Device } from './device.js';
export type { ElementType, HostArray } from './host-array.js';
export type { DeviceChoice, DeviceOptions } from './open-device.js';
export { record, type Recording } from './webgpu/record.js';
export type { SnapshotDestination, SnapshotSource } from './snapshot/streams.js';
