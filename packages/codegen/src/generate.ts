/** From a checked spec to the files of its output folder. */
import { moduleId, type ModuleRequest, type Target } from '@warpsmith/runtime/structure';
import { Compiler, type Compiled } from './compiler.js';
import { emitModule, modulePath } from './emit/catalog.js';
import { emitEntry } from './emit/entry.js';
import { emitHeaders } from './emit/headers.js';
import { launcherFileName } from './emit/launcher-model.js';
import { emitLaunchers } from './emit/launchers.js';
import { OutputFolder, type Files } from './emit/output-folder.js';
import { emitSnippet } from './emit/snippet.js';
import { transpile } from './emit/typescript.js';
import { kernelFiles, printSpecModule } from './python/modules.js';
import type { CheckedSpec } from './spec/validate.js';

export interface GenerateOptions {
  /** The output folder. It is created if need be. */
  readonly out: string;
  /** Only report what is stale. */
  readonly check?: boolean;
}

export interface GenerateResult {
  /** The generated files, relative to `out`. */
  readonly files: readonly string[];
  /** The files that were missing, different or left over: now mended, unless `check` was set. */
  readonly stale: readonly string[];
}

/** Each requested module, once. */
export function compileAll(
  targets: readonly Target[],
  requestsFor: (target: Target) => ModuleRequest[],
  compiler = new Compiler(),
): Compiled[] {
  return targets.flatMap((target) => {
    const distinct = new Map(requestsFor(target).map((request) => [moduleId(request), request]));
    return [...distinct.values()].map((request) => compiler.compile(request, target));
  });
}

/** One module for each kernel source, since launchers do not depend on the spec. */
export function onePerSource(modules: readonly Compiled[]): Compiled[] {
  return modules.filter(
    (a, i) => modules.findIndex((b) => b.request.source === a.request.source) === i,
  );
}

/** Each module as JavaScript, and as its target's source files. `prebuilt` is as for `emitModule`. */
export function moduleFiles(
  modules: readonly Compiled[],
  prebuilt?: string,
): [path: string, text: string][] {
  return modules.flatMap((compiled): [string, string][] => [
    [`${modulePath(compiled)}.mjs`, emitModule(compiled, prebuilt)],
    ...[...compiled.files].map(([path, text]): [string, string] => [
      `${compiled.module.target}/${path}`,
      text,
    ]),
  ]);
}

function filesOf(spec: CheckedSpec, compiler = new Compiler()): Files {
  const modules = compileAll(
    spec.targets,
    (target) => spec.structure.modules(spec.values, target),
    compiler,
  );
  const snippet = emitSnippet(spec, compiler);
  const files = new Map([
    ...transpile('index', emitEntry(spec, modules, snippet)),
    ...moduleFiles(modules),
  ]);
  if (snippet) files.set(`wgsl/${snippet.name}.wgsl`, snippet.code);
  for (const [path, text] of emitHeaders(spec, modules)) files.set(path, text);
  for (const compiled of onePerSource(modules)) {
    const name = `launchers/${launcherFileName(compiled)}`;
    for (const [path, text] of transpile(name, emitLaunchers(compiled))) files.set(path, text);
  }
  if (spec.python) {
    files.set('__init__.py', printSpecModule(spec));
    for (const [path, text] of kernelFiles(modules)) files.set(path, text);
  }
  return files;
}

/** Everything is generated before anything is written. */
export function writeFolder(files: Files, { out, check }: GenerateOptions): GenerateResult {
  const folder = new OutputFolder(out, files);
  return { files: [...files.keys()].sort(), stale: check ? folder.stale() : folder.write() };
}

export function generateChecked(
  spec: CheckedSpec,
  options: GenerateOptions,
  compiler?: Compiler,
): GenerateResult {
  return writeFolder(filesOf(spec, compiler), options);
}
