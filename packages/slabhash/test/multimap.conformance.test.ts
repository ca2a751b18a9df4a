import { churnSuite, multiMapSuite, multiMapVariantSuite } from '@warpsmith/conformance';
import { slabMultiMap, standardVariants } from './subjects.js';

multiMapSuite(slabMultiMap);

for (const variant of standardVariants) multiMapVariantSuite(slabMultiMap, variant);

churnSuite(slabMultiMap, { options: {}, on: ({ kind }) => kind === 'cpu' });
