import { readFileSync } from 'node:fs';
import os from 'node:os';
import type { Device } from '@warpsmith/runtime';

export function cpuModel(): string {
  return os.cpus()[0]?.model.trim() ?? 'unknown CPU';
}

function hugePages(): string {
  try {
    const setting = readFileSync('/sys/kernel/mm/transparent_hugepage/enabled', 'utf8');
    return /\[(\w+)\]/.exec(setting)?.[1] ?? 'unknown';
  } catch {
    return 'none';
  }
}

export function describeMachine(): string {
  return [
    cpuModel(),
    `${os.availableParallelism()} hardware threads`,
    `${Math.round(os.totalmem() / 2 ** 30)} GiB`,
    `${os.type()} ${os.arch()}`,
    `huge pages: ${hugePages()}`,
    `Node ${process.versions.node}`,
  ].join(', ');
}

export function describeDevice(device: Device): string {
  const traits = [device.name];
  if (device.kind === 'cpu') traits.push(`${device.threads} threads`, `${device.isa}`);
  else if (device.software) traits.push('a software adapter, NOT A GPU');
  if (device.kind === 'webgpu') traits.push(device.subgroups ? 'subgroups' : 'no subgroups');
  return `${device.kind} (${traits.join(', ')})`;
}
