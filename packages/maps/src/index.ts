// What the packages of maps are built on. Applications import those packages.
export { KeyedStructure, outOf, type KeyedDriver } from './keyed-structure.js';
export { MapStructure, type MapDriver, type Merge, type ValuesThen } from './map-structure.js';
export { MultiMapStructure } from './multimap-structure.js';
export { open, type DeviceOptions, type Opened, type OptionsOf } from './open.js';
export * from './parameters.js';
export type { Entries, Found, Outputs, Results } from './results.js';
