// The generator's entry to this package.
import { cuckooHash } from './definition.js';

export const structures = [cuckooHash];
export { formModules as parts } from './definition.js';
