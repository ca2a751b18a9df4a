import { applySuite, applyVariantSuite, exhaustive, thoroughAnd } from '@warpsmith/conformance';
import { generatedVariants, slabHash, standardVariants } from './subjects.js';

applySuite(slabHash, { options: {}, on: thoroughAnd('webgpu-core') });

for (const variant of [...standardVariants, ...generatedVariants])
  applyVariantSuite(slabHash, {
    ...variant,
    // Each variant is a compile of seconds on WebGPU, where CI runs it only in the map suite.
    on: (target) => variant.on(target) && (exhaustive || target.kind !== 'webgpu'),
  });
