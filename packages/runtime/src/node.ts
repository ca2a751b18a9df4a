// Tools that only Node can run: building modules ahead of time, and looking for devices.
import { resolve } from 'node:path';
import type { DeviceKind } from './device-backend.js';
import { stateOf, type Device } from './device.js';
import { messageOf } from './errors.js';
import { loadAddon, opened, translated, type CompiledCudaModule } from './native/addon.js';
import { openDevice } from './open-device.js';
import { checkInteger, checkOptions, checkText } from './options.js';
import { Unavailable } from './unavailable.js';

/**
 * Builds `source` into `folder` for every instruction set of this architecture, or `only` one, with
 * warnings as errors. Sound files already there are kept. Returns the file names.
 */
export async function prebuildCpuModule(
  source: string,
  folder: string,
  only?: string,
): Promise<string[]> {
  checkText('source', source);
  checkText('folder', folder);
  const addon = loadAddon('cpu');
  const builds = addon
    .isas()
    .filter((isa) => only === undefined || isa === only)
    .map((isa) => translated(() => addon.prebuild(source, isa, resolve(folder))));
  // No compiler may still be writing to the folder when a failure is reported.
  await Promise.allSettled(builds);
  return Promise.all(builds);
}

/**
 * Compiles `source` with NVRTC as a device of that compute capability (86 for 8.6) would. It needs
 * no driver, and leaves the cache alone.
 */
export async function compileCudaModule(
  source: string,
  capability: number,
  options?: { readonly nvrtc?: string },
): Promise<CompiledCudaModule> {
  checkText('source', source);
  checkInteger('capability', capability, 70, 9999);
  checkOptions('compileCudaModule', options, ['nvrtc']);
  const nvrtc = options?.nvrtc;
  if (nvrtc !== undefined) checkText('nvrtc', nvrtc);
  return opened('cuda', (addon) => addon.compileCuda({ nvrtc }, source, capability));
}

export interface DeviceProbe {
  readonly kind: DeviceKind | 'compiler';
  readonly available: boolean;
  readonly detail: string;
  /** What to install or change. */
  readonly fix?: string;
}

function describe(device: Device): string {
  const { kind, name, threads, isa, software, subgroups, detail } = stateOf(device).backend.info;
  if (kind === 'cpu') return `${name}, ${isa}, ${threads} thread${threads === 1 ? '' : 's'}`;
  if (kind === 'cuda') return `${name}, ${detail}`;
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
