import type { Suite } from '../harness/suite.js';
import { hash } from './hash/index.js';
import { python } from './python/index.js';

export const suites: Record<string, Suite> = {
  hash,
  python,
};
