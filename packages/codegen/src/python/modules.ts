/** The Python files that come from templates: launchers, parameters, kernels and a spec's module. */
import { join } from 'node:path';
import { catalogKey, type StructureDefinition } from '@warpsmith/runtime/structure';
import { TEMPLATES, type Compiled } from '../compiler.js';
import { launcherClassName, leavesOf, recordsOf } from '../emit/launcher-model.js';
import { freshName } from '../frontend/names.js';
import type { Kernel, Parameter } from '../ir/nodes.js';
import { BOOL, F32 } from '../ir/types.js';
import { loadTemplates } from '../print/templates.js';
import type { CheckedSpec } from '../spec/validate.js';
import { docstring, foldLongLines, memberName, nest, pythonValue, variableName } from './text.js';

export function render(template: string, view: object): string {
  const text = loadTemplates(join(TEMPLATES, 'targets/python'))(template, view);
  // Rendering leaves single blank lines, and Python has two around each definition.
  return foldLongLines(text.replace(/\n\n(?=class |def |@)/g, '\n\n\n'));
}

/** Any object with a record's fields can stand for it, as in TypeScript. */
function typeOf(parameter: Parameter): string {
  if (parameter.kind === 'buffer') return 'Memory';
  if (parameter.kind === 'record') return `${parameter.typeName}Like`;
  return parameter.uniform.type === BOOL
    ? 'bool'
    : parameter.uniform.type === F32
      ? 'float'
      : 'int';
}

function launcherView({ name, comment, parameters, shape }: Kernel): object {
  const names = parameters.map((parameter) => variableName(parameter.name));
  const unused = (wanted: string): string => freshName(wanted, (taken) => names.includes(taken));
  const buffers: string[] = [];
  const scalars: string[] = [];
  for (const { path, parameter } of leavesOf(parameters)) {
    const value = [variableName(path[0]), ...path.slice(1).map(memberName)].join('.');
    if (parameter.kind === 'buffer') buffers.push(value);
    else scalars.push(parameter.uniform.type === BOOL ? `int(${value})` : value);
  }
  return {
    name,
    method: memberName(name),
    doc: nest(nest(docstring(comment))).join('\n'),
    count: unused(shape.kind === 'groups' ? 'groups' : 'count'),
    cooperative: shape.kind === 'requests' && unused('cooperative'),
    mayUseWarps: pythonValue(shape.kind === 'groups'),
    parameters: parameters.map((parameter, i) => ({ name: names[i], type: typeOf(parameter) })),
    buffers: buffers.join(', '),
    scalars: scalars.join(', '),
  };
}

export function printLaunchers(compiled: Compiled): string {
  return render('launchers', {
    source: `${compiled.request.source}.ts`,
    className: launcherClassName(compiled),
    revision: compiled.revision,
    constants: Object.fromEntries(compiled.ir.exportedConstants),
    records: recordsOf(compiled).map(({ typeName, fields }) => ({
      name: typeName,
      fields: fields.map((field) => ({ name: memberName(field.name), type: typeOf(field) })),
    })),
    kernels: compiled.ir.kernels.map(launcherView),
  });
}

export function printParameters(structures: readonly StructureDefinition[]): string {
  const tables = structures.map(({ name, parameters }) => ({
    name: name.toUpperCase(),
    parameters: Object.entries(parameters).map(([parameter, definition]) => ({
      name: memberName(parameter),
      fields: Object.entries(definition)
        .map(([field, value]) => `${field}=${pythonValue(value)}`)
        .join(', '),
    })),
  }));
  return render('parameters', { tables });
}

/** Each module as JSON, with the catalog that `warpsmith.kernels_in` reads. */
export function kernelFiles(modules: readonly Compiled[]): [path: string, text: string][] {
  const fileOf = ({ module }: Compiled): string => `${module.target}-${module.id}.json`;
  const json = (value: unknown): string => `${JSON.stringify(value, null, 1)}\n`;
  const entries = modules.map((m) => [
    catalogKey(m.request, m.module.target, m.revision),
    fileOf(m),
  ]);
  return [
    ['kernels/catalog.json', json(Object.fromEntries(entries))],
    ...modules.map((m): [string, string] => [`kernels/${fileOf(m)}`, json(m.module)]),
  ];
}

/** Makes the output folder a package. */
export function printSpecModule({ structure, values }: CheckedSpec): string {
  const { className, parameters } = structure;
  return render('spec', {
    className,
    values: Object.entries(values).map(([name, value]) => ({
      name: memberName(name),
      value: pythonValue(value),
    })),
    fixed: pythonValue(
      Object.keys(parameters)
        .filter((name) => parameters[name].generated)
        .map(memberName),
    ),
  });
}
