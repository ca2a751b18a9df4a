/** Finds the kernels for a spec: generated ahead of time, shipped, or else generated now. */
import type { Backend, Program } from './backend.js';
import { ArgumentError, CompileError } from './errors.js';
import type { KernelModule, Target } from './kernel-module.js';
import { tagOf } from './options.js';
import { moduleId, type ModuleRequest } from './spec/definition.js';

/** Generated modules by `catalogKey`. Each is imported only when it is used. */
export type KernelCatalog = Readonly<Record<string, () => Promise<{ default: KernelModule }>>>;

/** A generated class of launchers. */
export interface Launchers<T> {
  /** A digest of the kernel sources. Kernels of another revision may take other arguments. */
  readonly revision: string;
  new (program: Program): T;
}

interface Generator {
  generateModule(
    request: ModuleRequest,
    target: Target,
  ): { module: KernelModule; revision: string };
}

// In a variable, so that bundlers leave the generator out.
const GENERATOR: string = '@warpsmith/codegen/on-demand';

let generator: Generator | undefined;

export function catalogKey(request: ModuleRequest, target: Target, revision: string): string {
  return `${target}/${moduleId(request)}@${revision}`;
}

/** Given kernels win, but the same source may still use the CPU modules that came built. */
export function mergeCatalogs(bundled: KernelCatalog, given: unknown): KernelCatalog {
  checkCatalog(given);
  const merged = { ...bundled, ...given };
  for (const [key, load] of Object.entries(given ?? {})) {
    if (!key.startsWith('cpu/') || !(key in bundled)) continue;
    merged[key] = async () => ({
      default: { ...(await bundled[key]()).default, ...(await load()).default },
    });
  }
  return merged;
}

function checkCatalog(catalog: unknown): asserts catalog is KernelCatalog | undefined {
  if (catalog === undefined) return;
  const isLoader = (entry: unknown): boolean => typeof entry === 'function';
  if (tagOf(catalog) === 'Object' && Object.values(catalog as object).every(isLoader)) return;
  throw new ArgumentError('kernels must be the `kernels` export of a generated module.');
}

async function generateNow(
  request: ModuleRequest,
  target: Target,
  revision: string,
): Promise<KernelModule> {
  const missing = `No ${target} kernels were generated for this spec (${moduleId(request)}).`;
  try {
    generator ??= (await import(
      /* @vite-ignore */ /* webpackIgnore: true */ GENERATOR
    )) as Generator;
  } catch (cause) {
    const fix = `Run \`warpsmith generate\` with --target ${target}, or install @warpsmith/codegen.`;
    throw new CompileError(`${missing} ${fix}`, { cause });
  }
  const generated = generator.generateModule(request, target);
  if (generated.revision === revision) return generated.module;
  throw new CompileError(
    `${missing} Install the version of @warpsmith/codegen that this package has.`,
  );
}

/** Importing a module again costs up to milliseconds, and functions load their kernels on each call. */
const imported = new WeakMap<KernelCatalog[string], KernelModule>();

async function importOnce(entry: KernelCatalog[string]): Promise<KernelModule> {
  const module = imported.get(entry) ?? (await entry()).default;
  imported.set(entry, module);
  return module;
}

export async function loadKernels<T>(
  backend: Backend,
  launchers: Launchers<T>,
  request: ModuleRequest,
  catalog: KernelCatalog,
): Promise<T> {
  const { target } = backend;
  const entry = catalog[catalogKey(request, target, launchers.revision)] as
    KernelCatalog[string] | undefined;
  const module = entry
    ? await importOnce(entry)
    : await generateNow(request, target, launchers.revision);
  return new launchers(await backend.load(module));
}
