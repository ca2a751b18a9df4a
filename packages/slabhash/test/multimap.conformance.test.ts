import {
  churnSuite,
  exhaustive,
  fastest,
  multiMapSuite,
  multiMapVariantSuite,
  thoroughAnd,
} from '@warpsmith/conformance';
import { slabMultiMap, standardVariants } from './subjects.js';

// In CI, the emulated devices get the suite's core.
multiMapSuite(slabMultiMap, { options: {}, on: exhaustive ? thoroughAnd() : fastest });
if (!exhaustive)
  multiMapVariantSuite(slabMultiMap, {
    options: {},
    maxBatch: 900,
    on: ({ thorough, slow }) => thorough && slow,
  });

for (const variant of standardVariants) multiMapVariantSuite(slabMultiMap, variant);

churnSuite(slabMultiMap, { options: {}, on: fastest });
