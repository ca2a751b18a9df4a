// What the packages of maps are built on. Applications import those packages.
export type { MultiMapStats } from './driver/serials.js';
export { DynamicMultiMap } from './dynamic-multimap.js';
export { KeyedStructure, type KeyedDriver } from './keyed-structure.js';
export { Kind } from './kind.js';
export { loadBuilt, loadInserted, type LoadOptions } from './loading.js';
export { MapStructure, Op, type MapDriver, type Merge, type ValuesThen } from './map-structure.js';
export { MultiMapStructure } from './multimap-structure.js';
export { open, type DeviceOptions, type Opened, type OptionsOf } from './open.js';
export { OrderedStructure, type RangeOptions, type SumOptions } from './ordered-structure.js';
export * from './parameters.js';
export type { Entries, Found, Outputs, Results } from './results.js';
export { Structure, outOf } from './structure.js';
export { fullSizes, mapTuning } from './tuning.js';
