/** The module that a user imports: the spec, its kernels, and a typed `create`. */
import type { SnippetFile } from '@warpsmith/runtime/launchers';
import { VariableDeclarationKind } from 'ts-morph';
import type { Compiled } from '../compiler.js';
import type { CheckedSpec } from '../spec/validate.js';
import { addCatalog } from './catalog.js';
import { buildTypeScript } from './typescript.js';

export function emitEntry(
  { structure, values }: CheckedSpec,
  modules: readonly Compiled[],
  snippet?: SnippetFile,
): string {
  const { className, packageName, parameters } = structure;
  const typeArguments = structure.typeArguments
    .map((name) => JSON.stringify(values[name]))
    .join(', ');
  const fixed = Object.keys(parameters).filter((name) => parameters[name].generated);
  const omitted = [...fixed, 'kernels'].map((name) => `'${name}'`).join(' | ');
  return buildTypeScript((file) => {
    file.addVariableStatement({
      isExported: true,
      declarationKind: VariableDeclarationKind.Const,
      declarations: [{ name: 'spec', initializer: `${JSON.stringify(values, null, 2)} as const` }],
    });
    addCatalog(file, modules, 'mjs');
    if (className === undefined) return;
    file.addImportDeclaration({
      namedImports: ['ArgumentError', className, { name: `${className}Options`, isTypeOnly: true }],
      moduleSpecifier: packageName,
    });
    if (snippet) {
      file.addImportDeclaration({
        namedImports: ['wgslSnippet', { name: 'WgslSnippet', isTypeOnly: true }],
        moduleSpecifier: '@warpsmith/runtime/launchers',
      });
      file.addStatements(
        `/** For a shader of your own. */\nexport const wgsl: WgslSnippet<${className}<${typeArguments}>> = /* @__PURE__ */ wgslSnippet(${JSON.stringify(snippet)});`,
      );
    }
    file.addTypeAlias({
      name: 'Options',
      isExported: true,
      type: `Omit<${className}Options, ${omitted}>`,
    });
    file.addFunction({
      name: 'create',
      isExported: true,
      isAsync: true,
      docs: [
        `Creates a ${className} of this spec. The options may change what is not in the code.`,
      ],
      parameters: [{ name: 'options', type: 'Options', initializer: '{}' }],
      returnType: `Promise<${className}<${typeArguments}>>`,
      statements: [
        `const fixed = ${JSON.stringify(fixed)}.find((name) => name in options);`,
        'if (fixed) throw new ArgumentError(`${fixed} is fixed in the generated code: generate again to change it.`);',
        `return ${className}.create({ ...spec, ...options, kernels });`,
      ],
    });
  });
}
