import type { Suite } from '../harness/suite.js';
import { hash } from './hash/index.js';

export const suites: Record<string, Suite> = {
  hash,
};
