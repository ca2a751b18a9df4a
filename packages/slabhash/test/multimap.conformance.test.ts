import {
  churnSuite,
  fastest,
  multiMapSuite,
  multiMapVariantSuite,
  thoroughAnd,
} from '@warpsmith/conformance';
import { slabMultiMap, standardVariants } from './subjects.js';

multiMapSuite(slabMultiMap, { options: {}, on: thoroughAnd() });

for (const variant of standardVariants) multiMapVariantSuite(slabMultiMap, variant);

churnSuite(slabMultiMap, { options: {}, on: fastest });
