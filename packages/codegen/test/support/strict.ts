import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findNvcc } from '@warpsmith/conformance';
import { expect, test } from 'vitest';
import { folderOf } from './compile.js';

const run = promisify(execFile);

export const nvcc = findNvcc();

/** What ptxas says of each kernel. Any warning, from nvcc or from ptxas, rejects. */
export async function compileCuda(source, architectures) {
  const cwd = folderOf({ 'module.cu': source });
  const flags = ['-std=c++17', '-Werror', 'all-warnings', '-arch', `compute_${architectures[0]}`];
  await run(nvcc.path, [...flags, '-ptx', 'module.cu'], { cwd, env: nvcc.env });
  // The source does not ask for its architecture, so one PTX serves them all.
  expect(source).not.toContain('__CUDA_ARCH');
  const pattern =
    /entry function '(\w+)' for '(\w+)'[^]*?(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill loads/g;
  const kernels = [];
  for (const architecture of architectures) {
    const args = ['-v', '--warning-as-error', `-arch=sm_${architecture}`, 'module.ptx'];
    const { stdout, stderr } = await run(join(nvcc.home, 'bin/ptxas'), args, { cwd });
    for (const [, name, target, stack, stores, loads] of (stdout + stderr).matchAll(pattern)) {
      kernels.push({ name, target, stack: Number(stack), spills: Number(stores) + Number(loads) });
    }
  }
  return kernels;
}

export function testStrictCompilers(source) {
  test('compiles as C++ with no warning', async () => {
    const cwd = folderOf({ 'module.cpp': source('cpu').module.source });
    const args = ['-std=c++17', '-Wall', '-Wextra', '-Werror', '-fsyntax-only', 'module.cpp'];
    expect((await run(process.env.CXX ?? 'c++', args, { cwd })).stderr).toBe('');
  });

  test.runIf(nvcc)('compiles with nvcc with no warning', async () => {
    const { module } = source('cuda');
    const names = (await compileCuda(module.source, [75])).map(({ name }) => name);
    const kernels = Object.keys(module.kernels).map((name) => `ws_${name}`);
    expect(names).toEqual(expect.arrayContaining(kernels));
  });
}
