// The generator's entry to this package.
import { strmatch } from './definition.js';

export const structures = [strmatch];
