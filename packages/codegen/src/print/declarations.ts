import type { Func } from '../ir/nodes.js';
import { constantsIn, structsIn } from '../ir/usage.js';
import type { Printer } from './printer.js';

/** The constants and structs that the functions need, as a template lists them. */
export function declarationsView(functions: readonly Func[], printer: Printer): object {
  return {
    constants: constantsIn(functions).map((constant) => ({
      name: constant.name,
      type: printer.type(constant.type),
      value: printer.value(constant),
    })),
    structs: structsIn(functions).map(({ name, fields }) => ({
      name,
      fields: fields.map((field) => ({ name: field.name, type: printer.type(field.type) })),
    })),
  };
}
