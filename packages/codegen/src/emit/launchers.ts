/** The typed launchers of one kernel source. They are the same for every spec and target. */
import {
  VariableDeclarationKind,
  type MethodDeclarationStructure,
  type OptionalKind,
} from 'ts-morph';
import type { Compiled } from '../compiler.js';
import { freshName } from '../frontend/names.js';
import type { Kernel, Parameter } from '../ir/nodes.js';
import { BOOL } from '../ir/types.js';
import { launcherClassName, leavesOf, recordsOf } from './launcher-model.js';
import { buildTypeScript } from './typescript.js';

function typeOf(parameter: Parameter): string {
  if (parameter.kind === 'uniform') return parameter.uniform.type === BOOL ? 'boolean' : 'number';
  return parameter.kind === 'record' ? parameter.typeName : 'Memory';
}

function launcher(kernel: Kernel): OptionalKind<MethodDeclarationStructure> {
  const unused = (name: string): string =>
    freshName(name, (taken) => kernel.parameters.some((parameter) => parameter.name === taken));
  const count = unused(kernel.shape.kind === 'groups' ? 'groups' : 'count');
  const cooperative = kernel.shape.kind === 'requests' ? unused('cooperative') : undefined;
  const buffers: string[] = [];
  const scalars: string[] = [];
  for (const { path, parameter } of leavesOf(kernel.parameters)) {
    const value = path.join('.');
    if (parameter.kind === 'buffer') buffers.push(value);
    else scalars.push(parameter.uniform.type === BOOL ? `Number(${value})` : value);
  }
  const lists = [buffers, scalars].map((list) => `[${list.join(', ')}]`).join(', ');
  return {
    name: kernel.name,
    docs: kernel.comment ? [kernel.comment] : [],
    parameters: [
      { name: count, type: 'number' },
      ...kernel.parameters.map((parameter) => ({ name: parameter.name, type: typeOf(parameter) })),
      ...(cooperative ? [{ name: cooperative, type: 'boolean' }] : []),
    ],
    returnType: 'Promise<void>',
    statements: `return this.#program.launch('${kernel.name}', ${count}, ${lists}, ${cooperative ?? kernel.shape.kind === 'groups'});`,
  };
}

export function emitLaunchers(compiled: Compiled): string {
  return buildTypeScript((file) => {
    file.addImportDeclaration({
      isTypeOnly: true,
      namedImports: ['Memory', 'Program'],
      moduleSpecifier: '@warpsmith/runtime/structure',
    });
    file.addVariableStatements(
      [...compiled.ir.exportedConstants].map(([name, value]) => ({
        isExported: true,
        declarationKind: VariableDeclarationKind.Const,
        declarations: [{ name, initializer: String(value) }],
      })),
    );
    file.addInterfaces(
      recordsOf(compiled).map(({ typeName, fields }) => ({
        name: typeName,
        isExported: true,
        properties: fields.map((field) => ({
          name: field.name,
          type: typeOf(field),
          isReadonly: true,
        })),
      })),
    );
    file.addClass({
      name: launcherClassName(compiled),
      isExported: true,
      docs: [`Launches the kernels of ${compiled.request.source}.ts.`],
      properties: [
        {
          name: 'revision',
          isStatic: true,
          isReadonly: true,
          initializer: `'${compiled.revision}'`,
        },
        { name: '#program', type: 'Program', isReadonly: true },
      ],
      ctors: [
        {
          parameters: [{ name: 'program', type: 'Program' }],
          statements: 'this.#program = program;',
        },
      ],
      methods: compiled.ir.kernels.map(launcher),
    });
  });
}
