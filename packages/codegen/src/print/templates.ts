/** Renders the Handlebars files of one target. Each file is also a partial, under its base name. */
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import Handlebars from 'handlebars';
import { commentLines, indent } from './printer.js';

export type Render = (template: string, view: object) => string;

const OPTIONS = { noEscape: true };

export function loadTemplates(...folders: string[]): Render {
  const handlebars = Handlebars.create();
  handlebars.registerHelper({
    // The last argument of a helper is Handlebars' own.
    any: (...args: unknown[]) => args.slice(0, -1).some(Boolean),
    all: (...args: unknown[]) => args.slice(0, -1).every(Boolean),
    is: (a: unknown, b: unknown) => a === b,
    indent: (text: string) => indent(text.split('\n')).join('\n'),
    asComment: (text: string) => commentLines(text).join('\n'),
  });
  for (const folder of folders) {
    for (const file of readdirSync(folder).filter((name) => name.endsWith('.hbs'))) {
      const text = readFileSync(join(folder, file), 'utf8').replaceAll('\r\n', '\n');
      handlebars.registerPartial(basename(file, '.hbs'), handlebars.compile(text, OPTIONS));
    }
  }
  return (template, view) => {
    const text = (handlebars.partials[template] as Handlebars.TemplateDelegate)(view);
    return `${text.replace(/\n{3,}/g, '\n\n').trim()}\n`;
  };
}
