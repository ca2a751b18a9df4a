import type { Suite } from '../../harness/suite.js';
import { cpuPlan } from './cpu.js';
import { gpuNotes, gpuSortRows } from './webgpu.js';

export const sort: Suite = (device, log2Size) =>
  device.kind === 'cpu'
    ? cpuPlan(device, log2Size)
    : { notes: gpuNotes(device, log2Size), rows: gpuSortRows(device, log2Size) };
