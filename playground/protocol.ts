/** What the page and its server tell each other. */
import type { Parameters, ParameterValue } from '@warpsmith/runtime/structure';

export type Spec = Record<string, ParameterValue>;

/** From `GET /api/structures`. */
export type Structures = Record<string, Parameters>;

/** From `POST /api/generate`. */
export interface Generated {
  /** The address of the module that exports `create`. */
  readonly entry: string;
  /** By path, which starts with the target. */
  readonly sources: Record<string, string>;
}
