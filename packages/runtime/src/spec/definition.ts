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

/** `Spec` is the parameters' values, with defaults filled in. */
export interface StructureDefinition<Spec = Readonly<Record<string, ParameterValue>>> {
  readonly name: string;
  readonly summary: string;
  /** The public class. The package also exports its options as `<className>Options`. */
  readonly className: string;
  /** The parameters that are the class's type arguments. */
  readonly typeArguments: readonly string[];
  readonly parameters: Parameters;
  /** The specs whose kernels ship with the package, as changes to the defaults. */
  readonly standardSpecs: readonly Partial<Spec>[];
  problems(spec: Spec, target: Target): SpecProblem[];
  modules(spec: Spec, target: Target): ModuleRequest[];
}

/** Constants come only from checked parameters, so this is a safe file name. */
export function moduleId({ source, constants }: ModuleRequest): string {
  return [...source.split('/'), ...Object.values(constants)].join('-');
}
