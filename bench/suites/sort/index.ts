import type { Suite } from '../../harness/suite.js';
import { cpuPlan } from './cpu.js';

export const sort: Suite = (device, log2Size) =>
  device.kind === 'cpu' ? cpuPlan(device, log2Size) : { notes: [], rows: [] };
