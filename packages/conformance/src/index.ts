export { runMixed } from './apply/mixed.js';
export { whyNoSerialOrder, type KeyState, type Observed } from './apply/serial-order.js';
export { applySuite, applyVariantSuite } from './apply/suite.js';
export { allocationFailureSuite } from './common/allocation-failure.js';
export { churnSuite } from './common/churn.js';
export {
  describeDevices,
  exhaustive,
  fastest,
  thoroughAnd,
  testDevices,
  type TestDevice,
} from './devices.js';
export { column, edges, keyAt, scramble, sequence, tabulate } from './elements.js';
export { expectColumn, expectFound, expectRejection } from './expectations.js';
export type { Variant } from './fixture.js';
export { mapSuite, mapVariantSuite } from './map/suite.js';
export { Model } from './model.js';
export { multiMapSuite, multiMapVariantSuite } from './multimap/suite.js';
export { orderedSuite, orderedVariantSuite } from './ordered/suite.js';
export { findNvcc, type Nvcc } from './nvcc.js';
export type { ApplyTable, MapTable, MultiMapTable, OrderedTable, Subject } from './tables.js';
