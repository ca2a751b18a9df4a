import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CompileError, DeviceUnavailableError, openDevice } from '@warpsmith/runtime';
import { compileCudaModule, probeDevices } from '@warpsmith/runtime/node';
import { describe, expect, test } from 'vitest';
import { addModule, compileSupport, hasCudaTools, useMock, venv } from './support/cuda.js';
import {
  execute,
  expectRejection,
  packageFolder,
  runScript,
  temporaryFolder,
} from './support/index.js';

const NO_PLACES = Object.fromEntries(
  ['CUDA_HOME', 'CUDA_PATH', 'VIRTUAL_ENV', 'CONDA_PREFIX', 'PYTHONUSERBASE', 'HOME']
    .concat('WARPSMITH_NVRTC')
    .map((name) => [name, '']),
);

describe.runIf(hasCudaTools)('our declarations', () => {
  const check = (folder) => compileSupport('cuda_declarations.cpp', '-fsyntax-only', `-I${folder}`);
  const sources = join(packageFolder, 'native/src');

  test('agree with cuda.h and nvrtc.h', () => check(sources));

  test.for([
    ['cuMemAlloc_v2', 'cuMemAlloc', 'cuMemAlloc stands for another symbol'],
    ['(Address*, size_t)', '(Address*, unsigned)', 'cuMemAlloc has another signature'],
    ['NO_DEVICE, 100', 'NO_DEVICE, 101', 'CUDA_ERROR_NO_DEVICE has another value'],
  ])('would be caught if %s were %s', async ([right, wrong, message]) => {
    const folder = temporaryFolder();
    mkdirSync(join(folder, 'cuda'));
    const header = readFileSync(join(sources, 'cuda/api.h'), 'utf8');
    writeFileSync(join(folder, 'cuda/api.h'), header.replace(right, wrong));
    await expect(check(folder)).rejects.toThrow(message);
  });
});

describe.runIf(hasCudaTools)('on a mock driver', () => {
  const { install, mock } = useMock({ old: ['-DMOCK_NVRTC_MAJOR=12', '-DMOCK_WITHOUT_LAUNCH'] });

  /** A machine's own NVRTC is found whatever the environment says. */
  async function skipWithSystemNvrtc({ skip }) {
    const error = await compileCudaModule('int', 86).catch((thrown) => thrown);
    if (!/was not found/.test(error.message)) skip('this machine has an NVRTC of its own');
  }

  test('a device is picked by index, and has the traits of a GPU', async () => {
    const { device, backend } = await mock().open({ index: 1 });
    expect(device).toMatchObject({ kind: 'cuda', name: 'Mock 1', index: 1, software: false });
    expect(backend).toMatchObject({
      target: 'cuda',
      ordersRequests: false,
      publishesInLaunch: true,
      prefersCooperative: true,
    });
  });

  test.for([
    [{ MOCK_FAIL_cuInit: 100 }, {}, /finds no device: MOCK_100 \(mock text\).*nvidia-smi/],
    [{ MOCK_FAIL_cuInit: 803 }, {}, 'cuInit failed with MOCK_803'],
    [{ MOCK_DEVICES: 0 }, {}, 'finds no device'],
    [{}, { index: 2 }, /no device with index 2\. Choose an index from 0 to 1\.$/],
    [{ MOCK_DRIVER: 11080 }, {}, /for CUDA 11\.8\. Install an NVIDIA driver/],
    [{ MOCK_DRIVER: 12080 }, {}, 'version 13.4, too new for a CUDA 12.8 driver'],
    [{ MOCK_CAPABILITY: 89 }, {}, 'version 13.4, too new for a CUDA 13.0 driver'],
    [{ MOCK_CAPABILITY: 61 }, {}, 'capability 6.1, below the minimum of 7.0'],
    [{ MOCK_CAPABILITY: 70 }, {}, 'cannot compile for compute capability 7.0'],
    [{ MOCK_FAIL_retain: 2 }, {}, 'cuDevicePrimaryCtxRetain failed with MOCK_2'],
    [{}, { nvrtc: '/no/such.so' }, /NVRTC asked for is unusable: \/no\/such\.so/],
    [{}, { nvrtc: 'libm.so.6' }, 'lacks nvrtcVersion'],
  ])('%j with %j is unavailable', ([settings, options, message]) =>
    expectRejection(mock(settings).open(options), DeviceUnavailableError, message),
  );

  test('a missing symbol is named', async () => {
    const { folder, open } = mock();
    const driver = install(join(folder, 'old.so'), 'old');
    await expectRejection(open({ driver }), DeviceUnavailableError, 'lacks cuLaunchKernel');
  });

  test('a failed open lets go of the context', async () => {
    const { open, calls } = mock({ MOCK_FAIL_createStream: 2 });
    await expectRejection(open(), DeviceUnavailableError, 'cuStreamCreate');
    expect(calls()).toEqual(['cuInit', 'retain', 'createStream', 'release']);
  });

  test('the environment names libraries for cuda, but never for auto', async () => {
    const { library, set } = mock();
    set({ WARPSMITH_CUDA_DRIVER: library, WARPSMITH_NVRTC: library });
    expect((await openDevice('cuda')).name).toBe('Mock 0');
    expect((await openDevice()).name).not.toMatch('Mock');
    expect((await openDevice('auto', { index: 0 })).name).not.toMatch('Mock');
    const [row] = await probeDevices();
    expect(row.detail).toBe('Mock 0, compute capability 8.6, driver for CUDA 13.0, NVRTC 13.4');
  });

  test("auto takes the system's driver, and the script exits by itself", async () => {
    const { folder, library } = mock();
    install(join(folder, 'libcuda.so.1'));
    const code = `
      const device = await openDevice();
      const array = await device.upload(Int32Array.of(-4));
      console.log(device.name, device === await openDevice('cuda'), ...await array.read());`;
    const output = await runScript(code, { LD_LIBRARY_PATH: folder, WARPSMITH_NVRTC: library });
    expect(output.stdout).toBe('Mock 0 true -4\n');
  });

  test.for([
    [12040, 'nvidia-cuda-nvrtc-cu12'],
    [13000, 'nvidia-cuda-nvrtc==13'],
  ])(
    'without NVRTC, the doctor names the wheel for driver %i',
    async ([version, wheel], context) => {
      const { library, set } = mock({ ...NO_PLACES, MOCK_DRIVER: version });
      await skipWithSystemNvrtc(context);
      set({ WARPSMITH_CUDA_DRIVER: library });
      const [row] = await probeDevices();
      expect(row).toMatchObject({
        available: false,
        detail: expect.stringMatching(/^NVRTC.*found/),
      });
      expect(row.fix).toContain(wheel);
    },
  );

  test.for([
    ['CUDA_HOME', 'lib64/libnvrtc.so.13'],
    ['CUDA_PATH', 'targets/sbsa-linux/lib/libnvrtc.so'],
    ['VIRTUAL_ENV', 'lib/python3.12/site-packages/nvidia/cu13/lib/libnvrtc.so.13'],
    ['CONDA_PREFIX', 'lib/python3.9/site-packages/nvidia/cuda_nvrtc/lib/libnvrtc.so.12'],
    ['CONDA_PREFIX', 'lib/libnvrtc.so.13'],
    ['HOME', '.local/lib/python3.11/site-packages/nvidia/cu13/lib/libnvrtc.so.13'],
  ])('NVRTC is found at $%s/%s', async ([variable, path], context) => {
    const { folder, set } = mock(NO_PLACES);
    await skipWithSystemNvrtc(context);
    install(join(folder, '[a]*', path));
    set({ [variable]: join(folder, '[a]*') });
    expect((await compileCudaModule('source', 86)).log).toBe('mock log');
  });

  test.for([
    [13000, 86, 'NVRTC 12.4', 'bin sm_86'],
    [13000, 90, 'NVRTC 13.4', 'bin sm_90'],
    [12080, 90, 'NVRTC 12.4', 'ptx compute_86'],
    [13040, 120, 'NVRTC 12.4', 'ptx compute_86'],
    [13000, 70, 'NVRTC 12.4', 'bin sm_70'],
  ])('driver %i and capability %i take %s', async ([driver, capability, nvrtc, image], context) => {
    const { folder, set, open, calls } = mock(NO_PLACES);
    await skipWithSystemNvrtc(context);
    install(join(folder, 'first/lib64/libnvrtc.so.12'), 'old');
    install(join(folder, 'second/lib64/libnvrtc.so.13'));
    set({ CUDA_HOME: join(folder, 'first'), CUDA_PATH: join(folder, 'second') });
    set({ MOCK_DRIVER: driver, MOCK_CAPABILITY: capability });
    const { backend } = await open({ nvrtc: undefined });
    await backend.load(addModule());
    expect(backend.info.detail).toContain(nvrtc);
    expect(calls(/^load/)).toEqual([`load ${image}`]);
  });

  test('the real NVRTC is found in its wheel, and its cubin reaches the driver', async () => {
    const { open, calls } = mock({ ...NO_PLACES, VIRTUAL_ENV: venv });
    const { backend } = await open({ nvrtc: undefined });
    await backend.load(addModule());
    expect(calls(/^load/)).toEqual(['load ELF']);
    const broken = backend.load({ ...addModule(), source: 'int x = nonsense;' });
    await expectRejection(
      broken,
      CompileError,
      /NVRTC_ERROR_COMPILATION[^]*"nonsense" is undefined/,
    );
  });

  test('images are cached by source, architecture and NVRTC, and rebuilt if damaged', async () => {
    const { folder, open, set, calls } = mock();
    const compiles = async (options = {}, module = addModule()) => {
      await (await open(options)).backend.load(module);
      return calls(/^compile/).length;
    };
    expect([await compiles(), await compiles()]).toEqual([1, 0]);
    const modules = join(folder, 'cache/modules');
    truncateSync(join(modules, readdirSync(modules)[0]), 70);
    expect([await compiles(), await compiles()]).toEqual([1, 0]);
    expect(await compiles({}, { ...addModule(), source: 'other' })).toBe(1);
    expect(await compiles({ nvrtc: install(join(folder, 'another.so')) })).toBe(1);
    set({ MOCK_CAPABILITY: 75 });
    expect(await compiles()).toBe(1);
  });

  test('the plain C library serves threads, foreign streams and forks', async () => {
    const { folder, library, calls } = mock(NO_PLACES);
    const core = join(packageFolder, `prebuilt/linux-${process.arch}/libwarpsmith.so`);
    const { stdout: symbols } = await execute('nm', ['-D', core]);
    expect(symbols).toContain('ws_cuda_stream');
    expect(symbols).not.toMatch(/ (napi_|node_|uv_|cu[A-Z]|nvrtc)/);

    install(join(folder, 'site/nvidia/cu13/lib/libnvrtc.so.13'));
    const program = join(folder, 'program');
    const include = `-I${join(packageFolder, 'native/include')}`;
    await compileSupport('cuda_core_test.cpp', include, core, library, '-o', program);
    expect((await execute(program, [library, join(folder, 'site')])).stdout).toBe('passed\n');
    expect(calls(/Event|^record|^wait|^unload|^destroy|^release/)).toEqual([
      ...['createEvent', 'record 1', 'wait 512', 'destroyEvent'],
      ...['createEvent', 'record 512', 'wait 2', 'destroyEvent'],
      ...['unload', 'destroyStream', 'release'],
    ]);
  });
});
