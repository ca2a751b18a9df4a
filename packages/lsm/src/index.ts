export * from '@warpsmith/runtime/common';
export type { KeyType, Merge, RangeOptions, SumOptions, ValueType } from '@warpsmith/maps';
export type { LsmStats } from './driver/log.js';
export { Lsm, type LsmOptions } from './lsm.js';
