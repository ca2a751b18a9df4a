/** What a structure's package tells the generator, which knows no structure by name. */
import type { Target } from '../kernel-module.js';
import type { ParameterValue, Parameters } from './parameters.js';

/** One kernel source, and the constants that specialise it. */
export interface ModuleRequest {
  /** Its path under `templates/`, without the extension. */
  readonly source: string;
  readonly constants: Readonly<Record<string, ParameterValue>>;
}

/** A combination of valid values that cannot be built. */
export interface SpecProblem {
  readonly field: string;
  /** Says what is wrong and what to change. */
  readonly message: string;
}

/** Ways to set some parameters, of which one is fastest. */
export type Choice = readonly Readonly<Record<string, ParameterValue>>[];

/** How users' kernels call a structure. */
export interface ViewRequest {
  /** A source that exports the interface `View`, and functions that take one first. */
  readonly module: ModuleRequest;
  /** The function behind each method. */
  readonly methods: Readonly<Record<string, string>>;
}

/** `Spec` is the parameters' values, with defaults filled in. */
export interface StructureDefinition<Spec = Readonly<Record<string, ParameterValue>>> {
  readonly name: string;
  readonly summary: string;
  /** The public class, unless there are only functions. Its options are `<className>Options`. */
  readonly className?: string;
  /** The parameters that are the class's type arguments. */
  readonly typeArguments: readonly string[];
  readonly parameters: Parameters;
  /** The specs whose kernels ship with the package, as changes to the defaults. */
  readonly standardSpecs: readonly Partial<Spec>[];
  problems(spec: Spec, target: Target): SpecProblem[];
  /** The first is the structure's own. */
  modules(spec: Spec, target: Target): ModuleRequest[];
  /** For `warpsmith tune`, which drives the class as a map: the choices that it makes, in turn. */
  tuning?(spec: Spec, target: Target): Choice[];
  view?(spec: Spec, target: Target): ViewRequest;
}

/** A constant as part of a name. A function's text is replaced by its 64-bit FNV-1a hash. */
export function constantLabel(value: ParameterValue): string {
  if (/^\w+$/.test(String(value))) return String(value);
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(String(value))) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(16);
}

/** Safe as a file name. */
export function moduleId({ source, constants }: ModuleRequest): string {
  return [...source.split('/'), ...Object.values(constants).map(constantLabel)].join('-');
}
