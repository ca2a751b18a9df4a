import { applySuite, applyVariantSuite } from '@warpsmith/conformance';
import { generatedVariants, slabHash, standardVariants } from './subjects.js';

applySuite(slabHash);

for (const variant of [...standardVariants, ...generatedVariants])
  applyVariantSuite(slabHash, variant);
