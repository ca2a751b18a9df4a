// The entry of a structure package's build: its launchers, standard kernels and built CPU modules.
import { cpSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { TARGETS, type ModuleRequest, type Target } from '@warpsmith/runtime/structure';
import type { Compiled } from './compiler.js';
import { addCatalog, emitModule, modulePath } from './emit/catalog.js';
import { launcherFileName } from './emit/launcher-model.js';
import { emitLaunchers } from './emit/launchers.js';
import { OutputFolder } from './emit/output-folder.js';
import { BANNER, buildTypeScript } from './emit/typescript.js';
import { SpecError } from './errors.js';
import { compileAll, onePerSource } from './generate.js';
import { prebuild } from './prebuild.js';
import { printDriver } from './python/driver.js';
import { kernelFiles, printLaunchers, printParameters } from './python/modules.js';
import { moduleName } from './python/text.js';
import { packageOfFolder, specEntryOf, standardRequests } from './spec/structures.js';

const MODULE_TYPES = `${BANNER}declare const module: import('@warpsmith/runtime/structure').KernelModule;
export default module;
`;

/** The modules that a package ships: those of its own sources. It borrows others from their packages. */
export async function standardModules(
  packageName: string,
  targets: readonly Target[] = TARGETS,
): Promise<Compiled[]> {
  const entry = await specEntryOf(packageName);
  if (!entry) throw new SpecError(`${packageName}/spec has not been built.`);
  const isOwn = ({ source }: ModuleRequest): boolean =>
    packageOfFolder(dirname(source)) === packageName;
  return compileAll(targets, (target) => standardRequests(entry, target).filter(isOwn));
}

async function pythonFiles(
  packageName: string,
  root: string,
  modules: readonly Compiled[],
): Promise<Map<string, string>> {
  const { structures, sharedParameters } = (await specEntryOf(packageName))!;
  const parameters = [
    ...structures.map((structure) => structure.parameters),
    sharedParameters ?? {},
  ].flatMap(Object.keys);
  const files = new Map([...printDriver(root, parameters), ...kernelFiles(modules)]);
  files.set('__init__.py', '');
  if (structures.length > 0) files.set('parameters.py', printParameters(structures));
  for (const compiled of onePerSource(modules)) {
    files.set(`${moduleName(launcherFileName(compiled))}.py`, printLaunchers(compiled));
  }
  return files;
}

/**
 * Writes TypeScript to `src/generated`, what needs no compiling straight to `dist/generated`, and
 * the driver and the same kernels to `pythonFolder`.
 */
export async function buildStructurePackage(
  packageName: string,
  root: string,
  pythonFolder: string,
): Promise<void> {
  const modules = await standardModules(packageName);
  const catalogOf = (targets: readonly Target[], others?: string): string => {
    const chosen = modules.filter(({ module }) => targets.includes(module.target));
    return buildTypeScript((file) => addCatalog(file, chosen, 'js', others));
  };
  // The package's `imports` give a browser's bundler the empty catalog in place of the native one.
  const sources = new Map([
    ['catalog.ts', catalogOf(['wgsl'], '#native-kernels')],
    ['native-catalog.ts', catalogOf(['cuda', 'cpu'])],
    ['empty-catalog.ts', catalogOf([])],
  ]);
  const shipped = new Map<string, string>();
  for (const compiled of onePerSource(modules)) {
    sources.set(`${launcherFileName(compiled)}.ts`, emitLaunchers(compiled));
  }
  for (const compiled of modules) {
    sources.set(`${modulePath(compiled)}.d.ts`, MODULE_TYPES);
    shipped.set(`${modulePath(compiled)}.js`, emitModule(compiled, '../native/'));
  }
  new OutputFolder(join(root, 'src/generated'), sources).write();
  new OutputFolder(join(root, 'dist/generated'), shipped).write();
  new OutputFolder(pythonFolder, await pythonFiles(packageName, root, modules)).write();
  const [native, pythonNative] = [
    join(root, 'dist/generated/native'),
    join(pythonFolder, 'kernels/native'),
  ];
  await prebuild(modules, native);
  rmSync(pythonNative, { recursive: true, force: true });
  cpSync(native, pythonNative, { recursive: true });
}

/** For a package whose kernels are a user's: writes only its driver, as Python. Its messages name the `options`. */
export function buildPythonDriver(
  root: string,
  pythonFolder: string,
  options: readonly string[],
): void {
  new OutputFolder(
    pythonFolder,
    new Map([...printDriver(root, options), ['__init__.py', '']]),
  ).write();
}
