// The generator's entry to this package.
import { multisplitDefinition } from './definition.js';

export const structures = [multisplitDefinition];
