import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as runtime from '@warpsmith/runtime';
import { probeDevices } from '@warpsmith/runtime/node';
import { describe, expect, test } from 'vitest';
import {
  execute,
  expectRejection,
  hasWebGpu,
  kinds,
  packageFolder,
  runScript,
} from './support/index.js';

const { ArgumentError, DeviceUnavailableError, DisposedError, openDevice } = runtime;

test('the main entry exports the public API alone', () => {
  const errors = Object.keys(runtime).filter((name) => name.endsWith('Error'));
  const others = Object.keys(runtime).filter((name) => !errors.includes(name));
  expect(others.sort()).toEqual(['Device', 'DeviceArray', 'openDevice', 'record']);
  expect(errors).toHaveLength(10);
  for (const name of errors) {
    expect(new runtime[name]('why')).toBeInstanceOf(runtime.WarpsmithError);
    expect(String(new runtime[name]('why'))).toBe(`${name}: why`);
  }
});

test.for(kinds)('%s is shared until it is closed', async (kind) => {
  const [first, second] = await Promise.all([openDevice(kind), openDevice(kind, {})]);
  expect(second).toBe(first);
  expect(await openDevice(first)).toBe(first);
  await first.close();
  await expectRejection(openDevice(first), DisposedError, 'closed');
  const [third, fourth] = await Promise.all([openDevice(kind), openDevice(kind)]);
  expect(third).not.toBe(first);
  expect(fourth).toBe(third);
});

test.for([
  ['gpu', undefined, 'device must be one of auto, cuda, webgpu, cpu, not "gpu"'],
  [null, undefined, 'not null'],
  ['cpu', { thread: 2 }, 'Did you mean "threads"?'],
  ['cpu', { subgroups: true }, 'unknown option "subgroups"'],
  ['cpu', { threads: 0 }, 'threads must be an integer from 1 to 255'],
  ['auto', { isa: 'avx' }, 'Did you mean "avx2"?'],
  ['cuda', { index: -1 }, 'index must be an integer from 0'],
  ['cuda', { nvrtc: 'a\0b' }, 'nvrtc must be non-empty text'],
  ['auto', { driver: 'libcuda.so' }, 'unknown option "driver"'],
  ['webgpu', { limits: 'max' }, 'limits must be one of'],
  ['webgpu', { subgroups: 1 }, 'true or false'],
])('openDevice(%j, %j) is refused', ([choice, options, message]) =>
  expectRejection(openDevice(choice, options), ArgumentError, message),
);

const hasCuda = await openDevice('cuda').then(Boolean, () => false);

test('a device asked for by name never falls back', () =>
  expectRejection(
    openDevice('cuda', { driver: join(packageFolder, 'no-such-driver.so') }),
    DeviceUnavailableError,
    'no NVIDIA driver was found',
  ));

test('auto is quiet, and passes over a software adapter', async () => {
  const hardware = hasWebGpu && !(await openDevice('webgpu')).software;
  const output = await runScript('console.log((await openDevice()).kind);');
  expect(output).toEqual({
    stdout: `${hasCuda ? 'cuda' : hardware ? 'webgpu' : 'cpu'}\n`,
    stderr: '',
  });
});

test.runIf(hasWebGpu && process.platform === 'linux')(
  'with no adapter, the error says what to install',
  async () => {
    const none = join(packageFolder, 'no-such-driver.json');
    const code = `await openDevice('webgpu').catch((error) => console.log(String(error)));`;
    const { stdout } = await runScript(code, { VK_ICD_FILENAMES: none, VK_DRIVER_FILES: none });
    expect(stdout).toMatch(/^DeviceUnavailableError: .*no adapter.*Vulkan driver/);
  },
);

test('probeDevices has a row for each device and the compiler', async () => {
  const rows = await probeDevices();
  expect(rows.map(({ kind, available }) => [kind, available])).toEqual([
    ['cuda', hasCuda],
    ['webgpu', hasWebGpu],
    ['cpu', true],
    ['compiler', true],
  ]);
  expect(`${rows[0].detail} ${rows[0].fix}`).toMatch(hasCuda ? /NVRTC 1\d/ : /NVIDIA driver|NVRTC/);
});

describe('in a browser', () => {
  test('a bundler is led to nothing outside the package', () => {
    const { imports } = JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8'));
    const files = new Set(['index.js', 'structure.js'].map((f) => join(packageFolder, 'dist', f)));
    for (const file of files) {
      const text = readFileSync(file, 'utf8');
      expect(text, file).not.toMatch(/\bimport\('|\brequire\(|\bprocess\.\w/);
      for (const [, name] of text.matchAll(/(?:from|import) '([^']+)';/g)) {
        expect(name, file).toMatch(/^[.#]/);
        const mapped = imports[name]?.browser;
        files.add(mapped ? join(packageFolder, mapped) : join(dirname(file), name));
      }
    }
    expect(files).toContain(join(packageFolder, 'dist/webgpu/backend.js'));
  });

  test.runIf(hasWebGpu)('auto uses navigator.gpu, even a software one', async () => {
    const code = `
      import { openDevice } from '@warpsmith/runtime';
      import { create } from 'webgpu';
      Object.defineProperty(globalThis, 'navigator', { value: { gpu: create([]) } });
      await openDevice('cpu').catch((error) => console.log(error.message));
      const device = await openDevice();
      console.log(device.kind, ...(await (await device.upload(Int32Array.of(-4))).read()));`;
    const args = ['--conditions=browser', '--input-type=module', '--eval', code];
    const { stdout } = await execute(process.execPath, args, { cwd: packageFolder });
    expect(stdout).toMatch(/needs Node\.js.*\nwebgpu -4\n$/);
  });
});
