import { platform } from '#platform';
import {
  ISAS,
  isGpuDevice,
  type CpuOptions,
  type CudaOptions,
  type DeviceKind,
  type NativeOptions,
  type WebGpuOptions,
} from './device-backend.js';
import { Device, stateOf } from './device.js';
import { ArgumentError, DeviceUnavailableError } from './errors.js';
import { checkChoice, checkInteger, checkOptions, checkText, describeValue } from './options.js';
import { adoptGpuDevice, hasHardwareAdapter, openWebGpu } from './webgpu/open.js';

/** What `openDevice` and every `device` option take. */
export type DeviceChoice = 'auto' | DeviceKind | GPUDevice | Device;

/** With `auto`, each option applies if its kind of device is chosen. */
export interface DeviceOptions extends CpuOptions, CudaOptions, WebGpuOptions {}

type Settings = NativeOptions & WebGpuOptions;

const OPTION_NAMES = {
  auto: ['threads', 'isa', 'subgroups', 'limits', 'index'],
  cuda: ['index', 'driver', 'nvrtc'],
  webgpu: ['subgroups', 'limits'],
  cpu: ['threads', 'isa'],
} as const;

const CHOICES = Object.keys(OPTION_NAMES) as (keyof typeof OPTION_NAMES)[];
const MAX_THREADS = 255;

const sharedByName = new Map<string, Promise<Device>>();
const sharedByGpuDevice = new WeakMap<GPUDevice, Device>();

/**
 * Opens a device. `auto` takes CUDA, then a hardware WebGPU adapter, then the CPU; a device asked
 * for by name never falls back. With no options, every caller gets the same device.
 */
export async function openDevice(
  choice: DeviceChoice = 'auto',
  options?: DeviceOptions,
): Promise<Device> {
  if (choice instanceof Device) {
    checkOptions('openDevice with an open device', options, []);
    stateOf(choice).timeline.checkOpen();
    return choice;
  }
  if (isGpuDevice(choice)) {
    return adopt(choice, readOptions('openDevice with a GPUDevice', options, ['subgroups']));
  }
  checkChoice('device', choice, CHOICES);
  const checked = readOptions(`openDevice('${choice}')`, options, OPTION_NAMES[choice]);
  return choice === 'auto' ? openBest(checked) : openKind(choice, checked);
}

function readOptions(
  where: string,
  options: DeviceOptions | undefined,
  known: readonly string[],
): DeviceOptions {
  checkOptions(where, options, known);
  const { threads, isa, subgroups, limits, index, driver, nvrtc } = options ?? {};
  if (threads !== undefined) checkInteger('threads', threads, 1, MAX_THREADS);
  if (isa !== undefined) checkChoice('isa', isa, ISAS);
  if (index !== undefined) checkInteger('index', index, 0, 2 ** 31 - 1);
  if (driver !== undefined) checkText('driver', driver);
  if (nvrtc !== undefined) checkText('nvrtc', nvrtc);
  if (limits !== undefined) checkChoice('limits', limits, ['adapter', 'default']);
  if (subgroups !== undefined && typeof subgroups !== 'boolean') {
    throw new ArgumentError(`subgroups must be true or false, not ${describeValue(subgroups)}.`);
  }
  return { threads, isa, subgroups, limits, index, driver, nvrtc };
}

function adopt(gpuDevice: GPUDevice, options: WebGpuOptions): Device {
  if (options.subgroups !== undefined) return new Device(adoptGpuDevice(gpuDevice, options));
  const known = sharedByGpuDevice.get(gpuDevice);
  if (known && !stateOf(known).timeline.closed) return known;
  const device = new Device(adoptGpuDevice(gpuDevice, options));
  sharedByGpuDevice.set(gpuDevice, device);
  return device;
}

async function create(kind: DeviceKind, options: Settings): Promise<Device> {
  if (kind !== 'webgpu') return new Device(await platform.openNative(kind, options));
  const device = new Device(await openWebGpu(options));
  // So that passing `device.gpuDevice` as a device finds the one whose arrays the caller holds.
  if (device.gpuDevice) sharedByGpuDevice.set(device.gpuDevice, device);
  return device;
}

function openKind(kind: DeviceKind, options: Settings): Promise<Device> {
  if (OPTION_NAMES[kind].some((name) => options[name] !== undefined)) return create(kind, options);
  const { systemDriver } = options;
  // A device on another driver must never be handed to `auto`.
  const name = kind === 'cuda' && !systemDriver ? kind + platform.cudaDriverOverride() : kind;
  // Chained, so that callers who arrive together share one device, even after a close or a loss.
  const fresh = (): Promise<Device> => create(kind, { systemDriver });
  const shared =
    sharedByName.get(name)?.then((device) => (isUsable(device) ? device : fresh()), fresh) ??
    fresh();
  sharedByName.set(name, shared);
  return shared;
}

function isUsable(device: Device): boolean {
  const { backend, timeline } = stateOf(device);
  return !timeline.closed && !backend.lost;
}

async function openBest(options: DeviceOptions): Promise<Device> {
  // A software adapter is slower than the CPU device, but in a browser it may be all there is.
  const order: DeviceKind[] = (await hasHardwareAdapter())
    ? ['cuda', 'webgpu', 'cpu']
    : ['cuda', 'cpu', 'webgpu'];
  const reasons: string[] = [];
  for (const kind of order) {
    try {
      return await openKind(kind, { ...options, systemDriver: true });
    } catch (error) {
      if (!(error instanceof DeviceUnavailableError)) throw error;
      reasons.push(error.message);
    }
  }
  throw new DeviceUnavailableError(['No device is available.', ...reasons].join('\n'));
}
