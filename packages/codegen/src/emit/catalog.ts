/** Kernels as JavaScript modules, which bundlers can split, and the catalog that imports them. */
import { catalogKey } from '@warpsmith/runtime/structure';
import { VariableDeclarationKind, type SourceFile } from 'ts-morph';
import type { Compiled } from '../compiler.js';
import { BANNER } from './typescript.js';

export const modulePath = ({ module }: Compiled): string => `modules/${module.target}-${module.id}`;

/** `prebuilt` is the folder of built CPU modules, relative to the emitted file. */
export function emitModule({ module }: Compiled, prebuilt?: string): string {
  const fields = Object.entries(module).map(
    ([name, value]) => `  ${name}: ${JSON.stringify(value)},`,
  );
  if (prebuilt && module.target === 'cpu') {
    // In a variable, so that bundlers do not take the folder for an asset.
    fields.push(`  prebuilt: new URL(folder, import.meta.url).href,`);
    return `${BANNER}const folder = '${prebuilt}';\nexport default {\n${fields.join('\n')}\n};\n`;
  }
  return `${BANNER}export default {\n${fields.join('\n')}\n};\n`;
}

/** `others` names a module whose catalog this one includes. */
export function addCatalog(
  file: SourceFile,
  modules: readonly Compiled[],
  extension: string,
  others?: string,
): void {
  if (others)
    file.addImportDeclaration({
      namedImports: [{ name: 'kernels', alias: 'others' }],
      moduleSpecifier: others,
    });
  file.addImportDeclaration({
    isTypeOnly: true,
    namedImports: ['KernelCatalog'],
    moduleSpecifier: '@warpsmith/runtime/structure',
  });
  const entries = modules.map((compiled) => {
    const key = catalogKey(compiled.request, compiled.module.target, compiled.revision);
    return `  '${key}': () => import('./${modulePath(compiled)}.${extension}'),\n`;
  });
  if (others) entries.push('  ...others,\n');
  file.addVariableStatement({
    isExported: true,
    docs: ['The generated kernels. Each module is loaded when a device first needs it.'],
    declarationKind: VariableDeclarationKind.Const,
    declarations: [
      { name: 'kernels', type: 'KernelCatalog', initializer: `{\n${entries.join('')}}` },
    ],
  });
}
