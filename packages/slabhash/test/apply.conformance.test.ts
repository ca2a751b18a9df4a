import { applySuite, applyVariantSuite, exhaustive, thoroughAnd } from '@warpsmith/conformance';
import { generatedVariants, slabHash, standardVariants } from './subjects.js';

applySuite(slabHash, { options: {}, on: thoroughAnd() });

for (const variant of [...standardVariants, ...generatedVariants])
  applyVariantSuite(slabHash, {
    ...variant,
    // Each is a compile of seconds on WebGPU, where CI leaves all but the schedules to the map suite.
    on: (target) =>
      variant.on(target) && (exhaustive || target.kind !== 'webgpu' || variant.options.schedule),
  });
