/** From a user's kernel file to the files of its output folder. */
import { basename, join, resolve } from 'node:path';
import { Compiler } from '../compiler.js';
import { transpile } from '../emit/typescript.js';
import { SubsetError } from '../errors.js';
import {
  moduleFiles,
  writeFolder,
  type GenerateOptions,
  type GenerateResult,
} from '../generate.js';
import { prebuild } from '../prebuild.js';
import { kernelFiles } from '../python/modules.js';
import { readText } from '../spec/read-text.js';
import type { Outputs } from '../spec/validate.js';
import { checkConstants, declaredConstants, type Declared } from './constants.js';
import { emitCustomEntry } from './entry.js';
import { printCustomPackage } from './python.js';
import { shapesOf } from './shapes.js';
import { importedStructures, viewFinder } from './structures.js';

export interface KernelSpec extends Outputs {
  readonly constants: Readonly<Record<string, unknown>>;
  /** How the user names a constant, such as `--bin-count`. */
  placeOf(constant: string): string;
  readonly prebuild?: boolean;
}

/** Where both languages look for built CPU modules. */
const BUILT = 'kernels/native';

/** The parser and the compiler recurse, as deep as the source nests. */
function withinStack<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof RangeError) || !cause.message.includes('call stack')) throw cause;
    throw new SubsetError(`${path} nests too deeply. Split its longest expression.`, { cause });
  }
}

export class KernelFile {
  readonly constants: Declared;
  private readonly compiler = new Compiler();
  private readonly path: string;

  constructor(private readonly given: string) {
    this.path = resolve(given);
    // Read here first, so that a failure names the path as it was typed.
    readText(given, 'kernel');
    this.constants = withinStack(given, () =>
      declaredConstants(this.compiler.sources.closureOf(this.path)),
    );
  }

  async generate(spec: KernelSpec, options: GenerateOptions): Promise<GenerateResult> {
    const { compiler } = this;
    const structures = await importedStructures(compiler.sources.closureOf(this.path));
    const constants = checkConstants(this.constants, spec.constants, spec.placeOf);
    // The file's name reaches comments, a namespace and paths, so only its plain letters are kept.
    const words =
      basename(this.path)
        .replace(/(\.kernel)?\.ts$/i, '')
        .match(/[A-Za-z0-9]+/g) ?? [];
    const id = ['custom', ...words].join('-').slice(0, 64).toLowerCase();
    const origin = { path: this.path, id, label: basename(this.path).replace(/[^\w.-]/g, '_') };
    const modules = spec.targets.map((target) =>
      withinStack(this.given, () =>
        compiler.compile({ source: id, constants }, target, {
          ...origin,
          findView: viewFinder(compiler, structures, target),
        }),
      ),
    );
    const kernels = shapesOf(modules);
    if (kernels.length === 0) {
      throw new SubsetError(
        `${this.given} has no kernel. Export a function that starts with \`index: ItemIndex\`.`,
      );
    }
    const files = new Map([
      ...transpile('index', emitCustomEntry(kernels, modules)),
      ...moduleFiles(modules, spec.prebuild ? `../${BUILT}/` : undefined),
    ]);
    if (spec.python) {
      files.set('__init__.py', printCustomPackage(kernels, modules));
      for (const [path, text] of kernelFiles(modules)) files.set(path, text);
    }
    const result = writeFolder(files, options);
    if (spec.prebuild && !options.check) await prebuild(modules, join(options.out, BUILT));
    return result;
  }
}
