import type { Suite } from '../../harness/suite.js';
import { cpuPlan } from './cpu.js';
import { gpuPlan, gpuSortRows } from './webgpu.js';

export const sort: Suite = (device, log2Size) =>
  device.kind === 'cpu' ? cpuPlan(device, log2Size) : gpuPlan(gpuSortRows, device, log2Size);
