/** Finds the structures: each folder of templates names the package that defines its own. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  resolveParameters,
  type ModuleRequest,
  type Parameters,
  type StructureDefinition,
  type Target,
} from '@warpsmith/runtime/structure';
import { TEMPLATES } from '../compiler.js';

export interface Structure extends StructureDefinition {
  readonly packageName: string;
}

export interface Registry {
  readonly structures: readonly Structure[];
  /** Packages that have templates here, but are not installed. */
  readonly missing: readonly string[];
}

export function packageOfFolder(folder: string): string | undefined {
  const manifest = join(TEMPLATES, folder, 'structure.json');
  if (!existsSync(manifest)) return undefined;
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { package: string }).package;
}

/** The file that `specifier` names for a module in `folder`, if it is installed there. */
export function resolveFrom(folder: string, specifier: string): string | undefined {
  try {
    return createRequire(join(folder, 'index.js')).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** What a package's `spec` exports. */
export interface SpecEntry {
  readonly structures: readonly StructureDefinition[];
  /** Modules to ship although no structure's spec needs them. */
  readonly parts?: (target: Target) => ModuleRequest[];
  /** Other packages' parameters that its messages name. */
  readonly sharedParameters?: Parameters;
}

/** Looks beside the generator first, then in the user's project. */
async function importInstalled<T>(specifier: string): Promise<T | undefined> {
  const file = resolveFrom(TEMPLATES, specifier) ?? resolveFrom(process.cwd(), specifier);
  return file ? ((await import(pathToFileURL(file).href)) as T) : undefined;
}

export const specEntryOf = (packageName: string): Promise<SpecEntry | undefined> =>
  importInstalled(`${packageName}/spec`);

/** For a structure that has one. */
export async function classOf<T>({ packageName, className }: Structure): Promise<T> {
  return (await importInstalled<Record<string, T>>(packageName))![className!];
}

export async function structuresOf(packageName: string): Promise<Structure[] | undefined> {
  const entry = await specEntryOf(packageName);
  return entry?.structures.map((definition) => ({ ...definition, packageName }));
}

/** All that the package's standard specs may load, its own or not. */
export function standardRequests(
  { structures, parts }: SpecEntry,
  target: Target,
): ModuleRequest[] {
  const requested = structures.flatMap((structure) =>
    structure.standardSpecs.flatMap((changes) =>
      structure.modules(resolveParameters(structure.parameters, changes), target),
    ),
  );
  return [...requested, ...(parts?.(target) ?? [])];
}

export async function loadRegistry(): Promise<Registry> {
  const structures: Structure[] = [];
  const missing: string[] = [];
  for (const packageName of readdirSync(TEMPLATES).sort().map(packageOfFolder)) {
    if (packageName === undefined) continue;
    const defined = await structuresOf(packageName);
    if (defined) structures.push(...defined);
    else missing.push(packageName);
  }
  return { structures, missing };
}
