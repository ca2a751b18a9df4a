/** A structure's functions for people who write WGSL themselves. */
import type { SnippetFile } from '@warpsmith/runtime/launchers';
import { commonView, type Compiler } from '../compiler.js';
import { compileSnippet } from '../frontend/snippet.js';
import { signatureOf } from '../ir/usage.js';
import { TARGET } from '../print/targets.js';
import { wgslView } from '../print/wgsl-view.js';
import type { CheckedSpec } from '../spec/validate.js';
import { viewShape } from './view-shape.js';

/** The names that the printer and templates give, which no kernel source may use. */
const FIXED_NAMES = /\bws_|\blaunch(?=\.\w|:)|\bLaunch\b/g;

export function emitSnippet(
  { structure, targets, values }: CheckedSpec,
  compiler: Compiler,
): SnippetFile | undefined {
  if (!structure.view || !targets.includes('wgsl')) return undefined;
  const { name, parameters } = structure;
  const generated = Object.entries(values).filter(([option]) => parameters[option].generated);
  const view = compiler.viewOf(
    structure,
    values,
    'wgsl',
    JSON.stringify(Object.fromEntries(generated)),
  );
  const kernel = compileSnippet(compiler.sources, view, TARGET.wgsl.constants, `${name}_`);
  const printed = wgslView(kernel, false) as { functions: string[] };
  const text = compiler.rendererFor('wgsl')('snippet', {
    ...commonView(structure.view(values, 'wgsl').module, 'wgsl'),
    ...printed,
    // The last only names the methods.
    functions: printed.functions.slice(0, -1),
  });
  const signature = signatureOf(kernel, 1);
  return {
    ...viewShape([{ kernel, signature, parameter: kernel.parameters[0] }]),
    name,
    code: text.replace(FIXED_NAMES, `${name}_$&`).replaceAll('@group(0)', '@group(1)'),
    access: signature.buffers.map(({ access }) => access),
  };
}
