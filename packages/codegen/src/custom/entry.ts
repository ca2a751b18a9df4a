/** The TypeScript module that a user imports for their own kernels. */
import type { Shape } from '@warpsmith/runtime/launchers';
import type { Compiled } from '../compiler.js';
import { modulePath } from '../emit/catalog.js';
import { buildTypeScript } from '../emit/typescript.js';
import type { DocumentedShape } from './shapes.js';

function typeOf(shape: Shape): string {
  if (shape.kind === 'scalar') return shape.type === 'bool' ? 'boolean' : 'number';
  if (shape.kind === 'buffer') return `Array${shape.writes ? 'Output' : 'Input'}<'${shape.type}'>`;
  if (shape.kind === 'structure') return `${shape.type} | Writer<${shape.type}>`;
  return `{ ${shape.fields.map((field) => `readonly ${field.name}: ${typeOf(field)}`).join('; ')} }`;
}

/** The name of a launcher's first parameter, which gives way to the kernel's own names. */
export function countName({ takesGroups, parameters }: DocumentedShape): string {
  let name = takesGroups ? 'groups' : 'count';
  while (parameters.some((parameter) => parameter.name === name)) name += '_';
  return name;
}

/** Those that every target agrees on. Capitals keep them apart from the module's own names. */
export function exportedConstants(modules: readonly Compiled[]): [string, number][] {
  return [...modules[0].ir.exportedConstants].filter(
    ([name, value]) =>
      /^[A-Z][A-Z0-9_]*$/.test(name) &&
      modules.every(({ ir }) => ir.exportedConstants.get(name) === value),
  );
}

export function emitCustomEntry(
  kernels: readonly DocumentedShape[],
  modules: readonly Compiled[],
): string {
  const shapes = kernels.map(({ comment: _, ...shape }) => `    ${JSON.stringify(shape)},\n`);
  const imports = modules.map(
    (compiled) => `    ${compiled.module.target}: () => import('./${modulePath(compiled)}.mjs'),\n`,
  );
  return buildTypeScript((file) => {
    file.addStatements([
      `import type { ArrayInput, ArrayOutput, Device } from '@warpsmith/runtime';`,
      `import { loadLaunchers, type KernelFile, type LoadOptions, type Writer } from '@warpsmith/runtime/launchers';`,
      `export const constants = ${JSON.stringify(modules[0].request.constants)} as const;`,
      ...exportedConstants(modules).map(([name, value]) => `export const ${name} = ${value};`),
      `const file: KernelFile = {\n  kernels: [\n${shapes.join('')}  ],\n  modules: {\n${imports.join('')}  },\n};`,
    ]);
    file.addInterface({
      name: 'Kernels',
      isExported: true,
      properties: [
        { name: 'device', type: 'Device', isReadonly: true },
        ...kernels.map((kernel) => {
          const taken = kernel.parameters.map((shape) => `${shape.name}: ${typeOf(shape)}`);
          return {
            name: kernel.name,
            docs: kernel.comment ? [kernel.comment] : [],
            type: `(${[`${countName(kernel)}: number`, ...taken].join(', ')}) => Promise<void>`,
            isReadonly: true,
          };
        }),
      ],
    });
    file.addFunction({
      name: 'load',
      isExported: true,
      docs: ['Loads the kernels on a device.'],
      parameters: [{ name: 'options', type: 'LoadOptions', hasQuestionToken: true }],
      returnType: 'Promise<Kernels>',
      statements: 'return loadLaunchers(file, options) as Promise<Kernels>;',
    });
  });
}
