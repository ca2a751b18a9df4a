// Tools that only Node can run: building CPU modules ahead of time, and looking for devices.
import { resolve } from 'node:path';
import type { DeviceKind } from './device-backend.js';
import type { Device } from './device.js';
import { ArgumentError, messageOf } from './errors.js';
import { loadAddon, translated } from './native/addon.js';
import { openDevice } from './open-device.js';
import { describeValue } from './options.js';
import { Unavailable } from './unavailable.js';

/**
 * Builds `source` into `folder` for every instruction set of this architecture, with warnings as
 * errors. Sound files already there are kept. Returns the file names.
 */
export async function prebuildCpuModule(source: string, folder: string): Promise<string[]> {
  for (const [name, value] of Object.entries({ source, folder })) {
    if (typeof value === 'string' && value !== '' && !value.includes('\0')) continue;
    throw new ArgumentError(`${name} must be non-empty text, not ${describeValue(value)}.`);
  }
  const addon = loadAddon('cpu');
  const builds = addon
    .isas()
    .map((isa) => translated(() => addon.prebuild(source, isa, resolve(folder))));
  // No compiler may still be writing to the folder when a failure is reported.
  await Promise.allSettled(builds);
  return Promise.all(builds);
}

export interface DeviceProbe {
  readonly kind: DeviceKind | 'compiler';
  readonly available: boolean;
  readonly detail: string;
  /** What to install or change. */
  readonly fix?: string;
}

function describe({ kind, name, threads, isa, software, subgroups }: Device): string {
  if (kind === 'cpu') return `${name}, ${isa}, ${threads} thread${threads === 1 ? '' : 's'}`;
  if (kind === 'cuda') return name;
  return `${name}, ${software ? 'software' : 'hardware'}, ${subgroups ? '' : 'no '}subgroups`;
}

async function probeDevice(kind: DeviceKind): Promise<DeviceProbe> {
  try {
    return { kind, available: true, detail: describe(await openDevice(kind)) };
  } catch (error) {
    if (!(error instanceof Unavailable))
      return { kind, available: false, detail: messageOf(error) };
    return { kind, available: false, detail: error.detail, ...(error.fix && { fix: error.fix }) };
  }
}

async function probeCompiler(): Promise<DeviceProbe> {
  const kind = 'compiler';
  try {
    return { kind, available: true, detail: await loadAddon('cpu').compilerVersion() };
  } catch (error) {
    if (error instanceof Unavailable) {
      return { kind, available: false, detail: `not checked: ${error.detail}`, fix: error.fix };
    }
    // The core puts the remedy on a line of its own.
    const [detail, fix] = messageOf(error).split('\n');
    return { kind, available: false, detail, fix };
  }
}

/** One row for each kind of device, then one for the C++ compiler that custom CPU specs need. */
export function probeDevices(): Promise<DeviceProbe[]> {
  return Promise.all([...(['cuda', 'webgpu', 'cpu'] as const).map(probeDevice), probeCompiler()]);
}
