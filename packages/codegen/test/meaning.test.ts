import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeDevices } from '@warpsmith/conformance';
import { ts } from 'ts-morph';
import { expect, test } from 'vitest';
import { FIXTURES, kernelSource, launch } from './support/compile.js';
import { testStrictCompilers } from './support/strict.js';

const COUNT = 12;
const source = kernelSource('meaning');

function runAsJavaScript(file) {
  const { outputText } = ts.transpileModule(readFileSync(join(FIXTURES, file), 'utf8'), {
    compilerOptions: { module: ts.ModuleKind.CommonJS },
  });
  const exports = {};
  new Function('exports', 'require', outputText)(exports, () => ({ u32: Number }));
  return exports;
}

const { ROW, ...kernels } = runAsJavaScript('meaning.ts');

describeDevices(
  (_, device) => {
    test.for(Object.keys(kernels))('%s means what it does in TypeScript', async (name) => {
      const [got, wanted] = [new Uint32Array(COUNT * ROW), new Uint32Array(COUNT * ROW)];
      for (let index = 0; index < COUNT; index++) kernels[name](index, wanted);
      await launch(device(), source, name, COUNT, [got]);
      expect(got).toEqual(wanted);
    });
  },
  ({ thorough }) => thorough,
);

testStrictCompilers(source);
