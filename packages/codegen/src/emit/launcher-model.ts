/** A module's launchers, apart from the language that they are written in. */
import type { Compiled } from '../compiler.js';
import { capitalise } from '../frontend/names.js';
import type { Parameter } from '../ir/nodes.js';

type RecordParameter = Parameter & { kind: 'record' };

export const launcherFileName = ({ request }: Compiled): string =>
  request.source.replaceAll('/', '-');

export const launcherClassName = ({ request }: Compiled): string =>
  `${capitalise(request.source.split('/').at(-1)!)}Kernels`;

/** Each record type that the kernels take, once. */
export function recordsOf({ ir }: Compiled): RecordParameter[] {
  const within = (parameter: Parameter): RecordParameter[] =>
    parameter.kind === 'record' ? [...parameter.fields.flatMap(within), parameter] : [];
  const records = ir.kernels.flatMap((kernel) => kernel.parameters.flatMap(within));
  return [...new Map(records.map((record) => [record.typeName, record])).values()];
}

export interface Leaf {
  readonly path: readonly string[];
  readonly parameter: Exclude<Parameter, RecordParameter>;
}

/** The buffers and uniforms under the parameters, in the order that the kernel takes them. */
export function leavesOf(parameters: readonly Parameter[], prefix: readonly string[] = []): Leaf[] {
  return parameters.flatMap((parameter) => {
    const path = [...prefix, parameter.name];
    return parameter.kind === 'record' ? leavesOf(parameter.fields, path) : [{ path, parameter }];
  });
}
