import type { Suite } from '../../harness/suite.js';
import { cpuPlan } from './cpu-plan.js';
import { gpuPlan } from './gpu-plan.js';

export const hash: Suite = (device, log2Size) =>
  device.kind === 'cpu' ? cpuPlan(device, log2Size) : gpuPlan(device, log2Size);
