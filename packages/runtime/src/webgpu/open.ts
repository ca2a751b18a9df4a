import { platform } from '#platform';
import type { DeviceBackend, WebGpuOptions } from '../device-backend.js';
import { messageOf } from '../errors.js';
import { Unavailable } from '../unavailable.js';
import { WebGpuBackend } from './backend.js';

/** The limits that bound what a structure can hold or a kernel can use. */
const RAISED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxComputeWorkgroupStorageSize',
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupSizeX',
] as const;

async function requestAdapter(): Promise<GPUAdapter> {
  const gpu = await platform.gpu();
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Unavailable('webgpu', 'no adapter was found', platform.adapterFix);
  return adapter;
}

function isSoftware(info: GPUAdapterInfo): boolean {
  const names = [info.architecture, info.device, info.description].join(' ');
  return info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render/i.test(names);
}

let hardwareAdapter: Promise<boolean> | undefined;

export function hasHardwareAdapter(): Promise<boolean> {
  return (hardwareAdapter ??= platform.mayHaveGpu()
    ? requestAdapter().then(
        (adapter) => !isSoftware(adapter.info),
        () => false,
      )
    : Promise.resolve(false));
}

function useSubgroups(features: GPUSupportedFeatures, wanted: boolean | undefined): boolean {
  const offered = features.has('subgroups');
  if (wanted && !offered) {
    const fix = 'Leave out the subgroups option.';
    throw new Unavailable('webgpu', 'it lacks the "subgroups" feature', fix);
  }
  return wanted ?? offered;
}

function createBackend(
  gpuDevice: GPUDevice,
  adapter: GPUAdapterInfo | undefined,
  subgroups: boolean,
  owned: boolean,
): DeviceBackend {
  // Dawn turns a name's punctuation into hyphens; browsers often withhold the model.
  const parts = [adapter?.vendor, adapter?.device.replace(/-+$/, '') || adapter?.architecture];
  const name = parts.filter(Boolean).join(' ') || adapter?.description || 'WebGPU';
  const software = adapter !== undefined && isSoftware(adapter);
  const info = { kind: 'webgpu', name, software, subgroups, gpuDevice } as const;
  return new WebGpuBackend(gpuDevice, info, owned);
}

export async function openWebGpu(options: WebGpuOptions): Promise<DeviceBackend> {
  const adapter = await requestAdapter();
  const subgroups = useSubgroups(adapter.features, options.subgroups);
  const raised = options.limits === 'default' ? [] : RAISED_LIMITS;
  const gpuDevice = await adapter
    .requestDevice({
      label: 'warpsmith',
      requiredFeatures: subgroups ? ['subgroups'] : [],
      requiredLimits: Object.fromEntries(raised.map((name) => [name, adapter.limits[name]])),
    })
    .catch((cause: unknown) => {
      const detail = `the adapter gave no device (${messageOf(cause)})`;
      throw new Unavailable('webgpu', detail, platform.adapterFix, { cause });
    });
  return createBackend(gpuDevice, adapter.info, subgroups, true);
}

export function adoptGpuDevice(gpuDevice: GPUDevice, options: WebGpuOptions): DeviceBackend {
  const subgroups = useSubgroups(gpuDevice.features, options.subgroups);
  return createBackend(gpuDevice, gpuDevice.adapterInfo, subgroups, false);
}
