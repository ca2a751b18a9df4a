/** The structures that a user's kernels take. */
import type { Target } from '@warpsmith/runtime/structure';
import type { SourceFile } from 'ts-morph';
import type { Compiler } from '../compiler.js';
import { SpecError } from '../errors.js';
import { reject } from '../frontend/reject.js';
import type { ViewFinder } from '../frontend/scope.js';
import { packageOfView } from '../frontend/sources.js';
import { structuresOf, type Structure } from '../spec/structures.js';
import { checkSpec } from '../spec/validate.js';

/** Those that the files import. */
export async function importedStructures(files: Iterable<SourceFile>): Promise<Structure[]> {
  const found: Structure[] = [];
  for (const link of [...files].flatMap((file) => file.getImportDeclarations())) {
    const packageName = packageOfView(link.getModuleSpecifierValue());
    if (!packageName) continue;
    const defined = await structuresOf(packageName);
    if (!defined) reject(link, `${packageName} is not installed`, 'install it in this project');
    for (const name of link.getNamedImports()) {
      const structure = defined.find(({ className, view }) => view && className === name.getName());
      if (!structure) reject(name, `kernels cannot call ${name.getName()}`, 'see docs/kernels.md');
      found.push(structure);
    }
  }
  return found;
}

export function viewFinder(
  compiler: Compiler,
  structures: readonly Structure[],
  target: Target,
): ViewFinder {
  return (packageName, className, options, node) => {
    const structure = structures.find(
      (s) => s.packageName === packageName && s.className === className,
    )!;
    const fields = { ...options, structure: structure.name, targets: [target] };
    try {
      const { values } = checkSpec(
        { fields, placeOf: (field) => field },
        { structures, missing: [] },
      );
      return compiler.viewOf(structure, values, target, JSON.stringify(options));
    } catch (error) {
      if (!(error instanceof SpecError)) throw error;
      reject(node, error.message, `give the options that the ${className} is created with`);
    }
  };
}
