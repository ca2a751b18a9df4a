import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { standardModules } from '../src/build.js';
import { TEMPLATES } from '../src/compiler.js';
import { packageOfFolder } from '../src/spec/structures.js';
import { compileCuda, nvcc } from './support/strict.js';

const ARCHITECTURES = [75, 90];

describe.runIf(nvcc)('nvcc', async () => {
  const packages = new Set(readdirSync(TEMPLATES).flatMap((name) => packageOfFolder(name) ?? []));
  const standard = nvcc
    ? await Promise.all([...packages].map((name) => standardModules(name, ['cuda'])))
    : [];
  const modules = new Map(standard.flat().map(({ module }) => [module.id, module]));

  test.for([...modules.values()])('$id has no warning, spill or stack frame', async (module) => {
    const kernels = await compileCuda(module.source, ARCHITECTURES);
    const entries = Object.entries(module.kernels).flatMap(([name, { cooperative }]) =>
      cooperative ? [`ws_${name}`, `ws_${name}_cooperative`] : [`ws_${name}`],
    );
    expect(kernels.map(({ name, target }) => `${target} ${name}`).sort()).toEqual(
      ARCHITECTURES.flatMap((sm) => entries.map((name) => `sm_${sm} ${name}`)).sort(),
    );
    expect(kernels.filter(({ stack, spills }) => stack + spills > 0)).toEqual([]);
  });

  test('a warning and a stack frame are noticed', async () => {
    const kernel = (body) => `extern "C" __global__ void k(unsigned* p) { ${body} }`;
    await expect(compileCuda(kernel('int unused; *p = 0;'), [75])).rejects.toThrow(/unused/);
    const indexed = 'unsigned a[64]; for (int i = 0; i < 64; i++) a[p[i] % 64] = i; *p = a[*p];';
    expect(await compileCuda(kernel(indexed), [75])).toMatchObject([{ stack: 256 }]);
  });
});
