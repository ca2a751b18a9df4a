/**
 * Headers for people who write C++ themselves. A structure offers one by putting the template
 * `<structure>.<target>.<extension>.hbs` beside its first module's kernel source.
 */
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { TEMPLATES, commonView, type Compiled } from '../compiler.js';
import { cppView } from '../print/cpp-view.js';
import { TARGET } from '../print/targets.js';
import { loadTemplates } from '../print/templates.js';
import type { CheckedSpec } from '../spec/validate.js';

export function emitHeaders(
  { structure, targets, values }: CheckedSpec,
  modules: readonly Compiled[],
): [path: string, text: string][] {
  const digest = createHash('sha256').update(JSON.stringify([structure.name, values]));
  const specId = `spec_${digest.digest('hex').slice(0, 12)}`;
  return targets.flatMap((target) => {
    const { request, ir } = modules.find((compiled) => compiled.module.target === target)!;
    const folder = join(TEMPLATES, dirname(request.source));
    const prefix = `${structure.name}.${target}.`;
    const names = readdirSync(folder).map((file) => basename(file, '.hbs'));
    return names
      .filter((name) => name.startsWith(prefix))
      .map((name): [string, string] => {
        const { templates, constants } = TARGET[target];
        const render = loadTemplates(
          ...templates.map((t) => join(TEMPLATES, 'targets', t)),
          folder,
        );
        const text = render(name, {
          ...commonView(request, target),
          ...cppView(ir, constants.ORDERS_REQUESTS),
          specId,
          values,
          given: request.constants,
          exported: Object.fromEntries(ir.exportedConstants),
        });
        return [`${target}/${structure.name}.${name.slice(prefix.length)}`, text];
      });
  });
}
