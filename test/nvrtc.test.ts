import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { standardModules } from '@warpsmith/codegen/build';
import { exhaustive } from '@warpsmith/conformance';
import { compileCudaModule } from '@warpsmith/runtime/node';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { root, tools } from '../scripts/paths.js';

const packages = new Set(
  readdirSync(join(root, 'templates'))
    .map((folder) => join(root, 'templates', folder, 'structure.json'))
    .filter((file) => existsSync(file))
    .map((file) => JSON.parse(readFileSync(file, 'utf8')).package),
);

const text = (image) => Buffer.from(image).toString('latin1');

describe.runIf(process.platform === 'linux')('the real NVRTC, with no driver', () => {
  beforeAll(() => {
    vi.stubEnv('VIRTUAL_ENV', join(tools, 'venv'));
    for (const name of ['WARPSMITH_NVRTC', 'CUDA_HOME', 'CUDA_PATH']) vi.stubEnv(name, '');
    return () => vi.unstubAllEnvs();
  });

  // nvcc, whose front end this shares, gets the other packages in CI too.
  test.for(exhaustive ? [...packages] : ['@warpsmith/slabhash', '@warpsmith/multisplit'])(
    'compiles the standard modules of %s',
    async (name) => {
      // CI has time for one module of each source.
      const kinds = (await standardModules(name, ['cuda'])).map(({ module, request }) => [
        exhaustive ? module.id : request.source,
        module,
      ]);
      const modules = [...new Map(kinds).values()];
      expect(modules.length).toBeGreaterThan(0);
      const waiting = modules.values();
      const work = async () => {
        for (const { id, source, kernels } of waiting) {
          // For a device newer than itself it stops at PTX, which takes half as long.
          const assembles = exhaustive || id === modules[0].id;
          const { target, image, log } = await compileCudaModule(source, assembles ? 75 : 990);
          expect(log, id).toBe('');
          expect(target).toMatch(assembles ? /^sm_75$/ : /^compute_/);
          const strings = text(image).split(/\0|\.entry |\(/);
          const entries = Object.entries(kernels).flatMap(([kernel, { cooperative }]) =>
            cooperative ? [`ws_${kernel}`, `ws_${kernel}_cooperative`] : [`ws_${kernel}`],
          );
          expect(
            entries.filter((entry) => !strings.includes(entry)),
            id,
          ).toEqual([]);
        }
      };
      await Promise.all([work(), work()]);
    },
  );

  test.for(['graph', 'mesh'])('compiles the kernels of the %s package', async (name) => {
    const folder = join(root, 'packages', name, 'dist/generated/launchers/modules');
    const { source } = (await import(join(folder, `cuda-custom-${name}.mjs`))).default;
    expect(await compileCudaModule(source, 75)).toMatchObject({ target: 'sm_75', log: '' });
  });

  test('makes PTX for a device that is newer than it', async () => {
    const { target, image } = await compileCudaModule('extern "C" __global__ void k() {}', 990);
    expect(target).toMatch(/^compute_1\d\d$/);
    expect(text(image)).toContain('.entry k(');
    expect(image.at(-1)).toBe(0);
  });

  test('reports warnings in the log', async () => {
    const { log } = await compileCudaModule('__global__ void k() { int unused; }', 86);
    expect(log).toContain('"unused" was declared but never referenced');
  });
});
