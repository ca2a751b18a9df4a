import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { openDevice } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { afterAll, afterEach, beforeAll, onTestFinished, vi } from 'vitest';
import { execute, packageFolder, temporaryFolder } from './index.js';
import { signature } from './modules.js';

export const venv = join(packageFolder, '../../.tools/venv');

const python = existsSync(venv) ? readdirSync(join(venv, 'lib'))[0] : '';
export const realHeaders = join(venv, 'lib', python, 'site-packages/nvidia/cu13/include');

export const hasCudaTools = existsSync(realHeaders);
if (!hasCudaTools) {
  if (process.env.CI && process.platform === 'linux') throw new Error(`No ${realHeaders}`);
  console.warn('Skipping the CUDA back end: the CUDA wheels are not in .tools/venv.');
}

export const compileSupport = (file, ...args) =>
  execute('c++', [
    ...['-std=c++17', '-Wall', '-Wextra', '-Werror', '-pthread', '-isystem', realHeaders],
    join(packageFolder, 'test/support', file),
    ...args,
  ]);

export const addModule = (shape = {}) => ({
  id: 'add',
  target: 'cuda',
  source: 'extern "C" __global__ void ws_add(unsigned, unsigned*, unsigned) {}',
  kernels: { add: signature({ words: 'write' }, { amount: 'u32' }, shape) },
});

/** Builds variants of mock_cuda.cpp, named with their flags, for the tests of a file. */
export function useMock(variants = {}) {
  let built;
  beforeAll(async () => {
    built = mkdtempSync(join(tmpdir(), 'warpsmith-mock-'));
    for (const [name, flags] of Object.entries({ plain: [], ...variants })) {
      await compileSupport('mock_cuda.cpp', '-shared', '-fPIC', ...flags, '-o', join(built, name));
    }
  });
  afterAll(() => rmSync(built, { recursive: true, force: true }));
  afterEach(() => vi.unstubAllEnvs());

  /** Each copy has its own state. */
  function install(path, variant = 'plain') {
    mkdirSync(dirname(path), { recursive: true });
    copyFileSync(join(built, variant), path);
    return path;
  }

  /** A fresh mock with an empty cache and trace. */
  function mock(settings = {}) {
    const folder = temporaryFolder();
    const library = install(join(folder, 'mock.so'));
    const trace = join(folder, 'trace');
    const set = (values) => {
      for (const [name, value] of Object.entries(values)) vi.stubEnv(name, String(value));
    };
    writeFileSync(trace, '');
    set({ MOCK_TRACE: trace, WARPSMITH_CACHE: join(folder, 'cache'), ...settings });

    /** The matching calls since the last look. */
    function calls(pattern = /./) {
      const lines = readFileSync(trace, 'utf8').split('\n');
      writeFileSync(trace, '');
      return lines.filter((line) => pattern.test(line));
    }

    async function open(options = {}) {
      const device = await openDevice('cuda', { driver: library, nvrtc: library, ...options });
      onTestFinished(() => device.close());
      return { device, backend: backendOf(device) };
    }
    return { folder, library, set, calls, open };
  }
  return { install, mock };
}
