import { existsSync, readFileSync } from 'node:fs';
import { harness, libraryPath, type Width } from '@warpsmith/cuda-harness';
import { DeviceUnavailableError, openDevice, type Device } from '@warpsmith/runtime';
import { beforeEach, describe } from 'vitest';
import { testSeed } from './properties.js';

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
  /** Runs on the CUDA harness, which is reset to the test's own seed before each test. */
  readonly harness?: { readonly width: Width; readonly spuriousCasRate?: number };
  /** Runs only the tests whose filter picks it. */
  readonly onRequest?: boolean;
  /** May be missing even in CI, unless WARPSMITH_DEVICES names it. */
  readonly optional?: boolean;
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

/** Whether to run every combination, where CI has time only to share them out. */
export const exhaustive = process.env.WARPSMITH_EXHAUSTIVE === '1';

/** A filter for the thorough devices and the named ones. An exhaustive run has all the usual ones. */
export const thoroughAnd =
  (...names: string[]) =>
  ({ name, thorough, onRequest }: TestDevice): boolean =>
    !onRequest && (exhaustive || !!thorough || names.includes(name));

/** A filter for the first CPU device and a real GPU. */
export const fastest = ({ thorough, slow }: TestDevice): boolean => !!thorough && !slow;

const dawn = { kind: 'webgpu', slow: true } as const;

function onHarness(name: string, width: Width, spuriousCasRate?: number): TestDevice {
  const options = { driver: libraryPath(width), nvrtc: libraryPath(width) };
  return { name, kind: 'cuda', options, slow: true, harness: { width, spuriousCasRate } };
}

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
  { ...onHarness('cuda-harness', 32), thorough: true },
  ...[
    onHarness('cuda-harness-weak-cas', 32, 0.3),
    ...([4, 8, 16, 64] as const).map((width) => onHarness(`cuda-harness-${width}`, width)),
  ].map((target) => ({ ...target, onRequest: true })),
  { name: 'cuda', kind: 'cuda', options: {}, thorough: true, optional: true },
];

/** The kind `cuda` is split, so that the word means a real GPU. */
const groupOf = (target: TestDevice): string => (target.harness ? 'harness' : target.kind);

const wordsOf = (list = ''): string[] =>
  list
    .split(',')
    .map((word) => word.trim())
    .filter(Boolean);

/** The devices that a comma-separated list of names or kinds selects; all, if it is empty. */
export function selectDevices(list = ''): readonly TestDevice[] {
  const words = wordsOf(list);
  if (words.length === 0) return testDevices;
  return words.flatMap((word) => {
    const matches = testDevices.filter((target) => [target.name, groupOf(target)].includes(word));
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

function isRequired(target: TestDevice): boolean {
  const { CI, WARPSMITH_DEVICES } = process.env;
  if (!target.optional) return Boolean(CI);
  return wordsOf(WARPSMITH_DEVICES).includes(target.name);
}

function openOnce(target: TestDevice): Promise<Device | string> {
  const device =
    opened.get(target) ??
    openTestDevice(target).catch((error: unknown) => {
      if (isRequired(target) || !(error instanceof DeviceUnavailableError)) throw error;
      console.warn(`Skipping ${target.name}: ${error.message}`);
      return error.message;
    });
  opened.set(target, device);
  return device;
}

/** A fault loses the device, and must not fail the tests that follow. */
function resetHarness(target: TestDevice): void {
  if (!target.harness || !existsSync(libraryPath(target.harness.width))) return;
  const { width, spuriousCasRate } = target.harness;
  const controls = harness({ width });
  if (controls.fault()) {
    for (const other of opened.keys()) if (other.harness?.width === width) opened.delete(other);
  }
  controls.reset({ seed: testSeed(), spuriousCasRate });
}

/** Declares the same tests for each device. `device()` is the open device, inside a test. */
export function describeDevices(
  declare: (target: TestDevice, device: () => Device) => void,
  where: (target: TestDevice) => boolean | undefined = ({ onRequest }) => !onRequest,
): void {
  const selected = selectDevices(process.env.WARPSMITH_DEVICES);
  for (const target of testDevices.filter(where)) {
    describe.runIf(selected.includes(target))(target.name, () => {
      let device: Device;
      beforeEach(async (context) => {
        resetHarness(target);
        const result = await openOnce(target);
        if (typeof result === 'string') context.skip(result);
        else device = result;
      });
      declare(target, () => device);
    });
  }
}
