// The generator's entry to this package.
import { bTree, sortedIndex } from './definition.js';

export const structures = [bTree, sortedIndex];
