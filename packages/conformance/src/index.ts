export { whyNoSerialOrder, type KeyState, type Observed } from './apply/serial-order.js';
export { applySuite, applyVariantSuite } from './apply/suite.js';
export { churnSuite } from './common/churn.js';
export { describeDevices, testDevices, type TestDevice } from './devices.js';
export type { Variant } from './fixture.js';
export { mapSuite, mapVariantSuite } from './map/suite.js';
export { multiMapSuite, multiMapVariantSuite } from './multimap/suite.js';
export { findNvcc, type Nvcc } from './nvcc.js';
export type { ApplyTable, MapTable, MultiMapTable, Subject } from './tables.js';
