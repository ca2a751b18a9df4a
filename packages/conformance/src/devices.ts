import { existsSync, readFileSync } from 'node:fs';
import { DeviceUnavailableError, openDevice, type Device } from '@warpsmith/runtime';
import { beforeEach, describe } from 'vitest';

export interface TestDevice {
  readonly name: string;
  readonly kind: 'cpu' | 'webgpu' | 'cuda';
  /** What `openDevice` takes after the kind. */
  readonly options: NonNullable<Parameters<typeof openDevice>[1]>;
  /** The first of its kind, which also runs the tests that cost too much to run everywhere. */
  readonly thorough?: boolean;
  /** An emulated GPU, which gets fewer repeats and smaller batches. */
  readonly slow?: boolean;
  readonly subgroups?: boolean;
  readonly defaultLimits?: boolean;
}

/** Read apart from the runtime, so that a fault in its detection cannot shorten the list. */
function instructionSets(): ('avx512' | 'avx2' | 'portable')[] {
  if (process.arch !== 'x64') return ['portable'];
  if (!existsSync('/proc/cpuinfo')) return ['avx2', 'portable'];
  const flags = new Set(readFileSync('/proc/cpuinfo', 'utf8').split(/\s+/));
  if (['f', 'bw', 'dq', 'vl'].every((part) => flags.has(`avx512${part}`))) {
    return ['avx512', 'avx2', 'portable'];
  }
  return flags.has('avx2') ? ['avx2', 'portable'] : ['portable'];
}

const dawn = { kind: 'webgpu', slow: true } as const;

export const testDevices: readonly TestDevice[] = [
  ...instructionSets().map((isa, rank): TestDevice => ({
    name: `cpu-${isa}`,
    kind: 'cpu',
    options: { isa },
    thorough: rank === 0,
  })),
  {
    ...dawn,
    name: 'webgpu-subgroups',
    options: { subgroups: true },
    subgroups: true,
    thorough: true,
  },
  { ...dawn, name: 'webgpu-core', options: { subgroups: false } },
  { ...dawn, name: 'webgpu-default-limits', options: { limits: 'default' }, defaultLimits: true },
];

/** The devices that a comma-separated list of names or kinds selects; all, if it is empty. */
export function selectDevices(list = ''): readonly TestDevice[] {
  const words = list
    .split(',')
    .map((word) => word.trim())
    .filter(Boolean);
  if (words.length === 0) return testDevices;
  return words.flatMap((word) => {
    const matches = testDevices.filter(({ name, kind }) => word === name || word === kind);
    if (matches.length > 0) return matches;
    const names = testDevices.map(({ name }) => name).join(', ');
    throw new Error(`WARPSMITH_DEVICES names "${word}", but the devices here are ${names}`);
  });
}

/** Opens a device of its own, which the caller closes. */
export async function openTestDevice({
  name,
  kind,
  options,
  subgroups,
}: TestDevice): Promise<Device> {
  const device = await openDevice(kind, options);
  if (subgroups && !device.subgroups) throw new DeviceUnavailableError(`${name} has no subgroups`);
  return device;
}

/** A test file keeps its devices open, so that each kernel compiles once. A string says why not. */
const opened = new Map<TestDevice, Promise<Device | string>>();

function openOnce(target: TestDevice): Promise<Device | string> {
  const device =
    opened.get(target) ??
    openTestDevice(target).catch((error: unknown) => {
      if (process.env.CI || !(error instanceof DeviceUnavailableError)) throw error;
      console.warn(`Skipping ${target.name}: ${error.message}`);
      return error.message;
    });
  opened.set(target, device);
  return device;
}

/** Declares the same tests for each device. `device()` is the open device, inside a test. */
export function describeDevices(
  declare: (target: TestDevice, device: () => Device) => void,
  where: (target: TestDevice) => boolean | undefined = () => true,
): void {
  const selected = selectDevices(process.env.WARPSMITH_DEVICES);
  for (const target of testDevices.filter(where)) {
    describe.runIf(selected.includes(target))(target.name, () => {
      let device: Device;
      beforeEach(async (context) => {
        const result = await openOnce(target);
        if (typeof result === 'string') context.skip(result);
        else device = result;
      });
      declare(target, () => device);
    });
  }
}
