// The generator's entry to this package.
import { slabHash, slabMultiMap } from './definition.js';

export const structures = [slabHash, slabMultiMap];
