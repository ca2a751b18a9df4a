import type { Suite } from '../harness/suite.js';
import { apps } from './apps/index.js';
import { cuckoo } from './cuckoo/index.js';
import { flathash } from './flathash/index.js';
import { hash } from './hash/index.js';
import { multisplitSuite } from './multisplit/index.js';
import { ordered } from './ordered/index.js';
import { python } from './python/index.js';
import { sort } from './sort/index.js';
import { strmatch } from './strmatch/index.js';
import { tables } from './tables/index.js';

export const suites: Record<string, Suite> = {
  hash,
  multisplit: multisplitSuite,
  sort,
  cuckoo,
  ordered,
  strmatch,
  flathash,
  tables,
  apps,
  python,
};
