// The generator's entry to this package.
import { lsm } from './definition.js';

export const structures = [lsm];
