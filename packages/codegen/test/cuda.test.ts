import { readdirSync } from 'node:fs';
import { exhaustive } from '@warpsmith/conformance';
import { describe, expect, test } from 'vitest';
import { standardModules } from '../src/build.js';
import { TEMPLATES } from '../src/compiler.js';
import { packageOfFolder } from '../src/spec/structures.js';
import { compileCuda, nvcc } from './support/strict.js';

// In CI, NVRTC assembles a module of each package for the older one.
const ARCHITECTURES = exhaustive ? [75, 90] : [90];

const widthOf = ({ request: { constants } }) =>
  Number(constants.KEY_WORDS ?? 0) +
  Number(constants.CODE_WORDS ?? 0) +
  Number(/64/.test(constants.VALUE));

describe.runIf(nvcc)('nvcc', async () => {
  const packages = new Set(readdirSync(TEMPLATES).flatMap((name) => packageOfFolder(name) ?? []));
  const standard = nvcc
    ? await Promise.all([...packages].map((name) => standardModules(name, ['cuda'])))
    : [];
  // CI has time for one module of each source and method: that with the widest types.
  const kindOf = ({ module, request }) =>
    exhaustive
      ? module.id
      : `${request.source} ${request.constants.FORM ?? request.constants.FILTER}`;
  const byWidth = (a, b) => widthOf(a) - widthOf(b);
  const modules = new Map(
    standard
      .flat()
      .sort(byWidth)
      .map((compiled) => [kindOf(compiled), compiled.module]),
  );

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
