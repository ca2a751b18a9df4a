/** The Python package that a user imports for their own kernels. */
import type { Shape } from '@warpsmith/runtime/launchers';
import type { Compiled } from '../compiler.js';
import { capitalise } from '../frontend/names.js';
import { render } from '../python/modules.js';
import { docstring, memberName, nest, pythonValue, variableName } from '../python/text.js';
import { countName, exportedConstants } from './entry.js';
import type { DocumentedShape } from './shapes.js';

const SCALARS = { u32: 'int', i32: 'int', f32: 'float', bool: 'bool' };

function literalOf(shape: Shape): string {
  const name = pythonValue(variableName(shape.name));
  if (shape.kind === 'scalar') return `launchers.Scalar(${name}, "${shape.type}")`;
  if (shape.kind === 'record')
    return `launchers.Record(${name}, [${shape.fields.map(literalOf).join(', ')}])`;
  if (shape.kind === 'structure') {
    const { className, spec, views, writes, buffers, scalars } = shape;
    const values = [className, spec, views, writes, buffers, scalars];
    return `launchers.Structure(${name}, ${values.map(pythonValue).join(', ')})`;
  }
  const { type, width, writes, perItem } = shape;
  return `launchers.Buffer(${name}, "${type}", ${width}, ${pythonValue(writes)}, ${pythonValue(perItem)})`;
}

export function printCustomPackage(
  kernels: readonly DocumentedShape[],
  modules: readonly Compiled[],
): string {
  const records: { name: string; fields: string }[] = [];
  const typeOf = (shape: Shape): string => {
    if (shape.kind === 'structure') return `warpsmith.${shape.className} | launchers.Writer`;
    if (shape.kind !== 'record') return shape.kind === 'buffer' ? 'object' : SCALARS[shape.type];
    const fields = shape.fields.map((field) => `"${variableName(field.name)}": ${typeOf(field)}`);
    const name = `_${capitalise(shape.name.replace(/^_/, ''))}${records.length}`;
    records.push({ name, fields: fields.join(', ') });
    return name;
  };
  const views = kernels.map((kernel) => {
    const names = kernel.parameters.map(({ name }) => variableName(name));
    return {
      name: kernel.name,
      method: memberName(kernel.name),
      doc: nest(nest(docstring(kernel.comment))).join('\n'),
      count: countName(kernel),
      takesGroups: pythonValue(kernel.takesGroups),
      shapes: kernel.parameters.map(literalOf).join(', '),
      parameters: kernel.parameters.map((shape, i) => ({ name: names[i], type: typeOf(shape) })),
      values: names.join(', '),
    };
  });
  const exported = exportedConstants(modules).map(([name, value]) => ({ name, value }));
  const takesStructures = JSON.stringify([views, records]).includes('launchers.Writer');
  const constants = Object.entries(modules[0].request.constants).map(([name, value]) => ({
    name,
    value: pythonValue(value),
  }));
  return render('custom', { kernels: views, records, constants, exported, takesStructures });
}
