import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { packageFolder, temporaryFolder } from './support/index.js';

const SOURCE = `
  import { openDevice, record } from ${JSON.stringify(join(packageFolder, 'dist/index.js'))};
  declare const gpu: GPUDevice, buffer: GPUBuffer, encoder: GPUCommandEncoder;
  (await record(gpu, (device) => device.wrap(buffer, 'u32'))).encode(encoder);
  // @ts-expect-error
  (await openDevice(gpu)).wrap({ size: 4 }, 'u32');
`;

test.each([
  ['the DOM library', ['dom']],
  ['no WebGPU types', []],
])('the declarations compile in a project with %s', (_, libraries) => {
  const file = join(temporaryFolder(), 'main.mts');
  writeFileSync(file, SOURCE);
  const program = ts.createProgram([file], {
    lib: ['es2022', 'esnext.disposable', ...libraries].map((name) => `lib.${name}.d.ts`),
    module: ts.ModuleKind.NodeNext,
    types: [],
    strict: true,
  });
  const problems = program
    .getSourceFiles()
    .filter((source) => !program.isSourceFileDefaultLibrary(source))
    .flatMap((source) => program.getSemanticDiagnostics(source));
  expect(problems.map((d) => ts.flattenDiagnosticMessageText(d.messageText, ' '))).toEqual([]);
});
