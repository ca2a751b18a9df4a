import { createRequire } from 'node:module';
import { WarpsmithError } from '@warpsmith/runtime';
import { Command, InvalidArgumentError } from 'commander';
import type { GenerateFlags } from './generate.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

function folder(path: string): string {
  if (path === '' || path.startsWith('--')) throw new InvalidArgumentError('Give a folder.');
  return path;
}

const addTargets = (list: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...list.split(',').map((target) => target.trim()),
];

// Each command loads its own code, so that --help does not wait for the TypeScript compiler.
const program = new Command('warpsmith')
  .description('Generates specialised CUDA, WGSL and CPU-vector data structures.')
  .version(version);

program
  .command('generate')
  .description('write the kernels of a spec or a kernel file, and a typed module that uses them')
  .argument(
    '<structure|spec.json|my.kernel.ts>',
    'a structure’s name, a spec file or a kernel file',
  )
  .argument(
    '[parameters...]',
    'such as --key u64 --bucket-size 15; see `warpsmith list`. A kernel file takes its constants',
  )
  .requiredOption('-o, --out <dir>', 'the output folder', folder)
  .option(
    '-t, --target <list>',
    'cuda, wgsl, cpu or python, separated by commas (default: the first three)',
    addTargets,
  )
  .option('--check', 'write nothing, and fail if the folder is stale')
  .allowUnknownOption()
  .action(async (what: string, parameters: string[], flags: GenerateFlags, command: Command) => {
    if (what.startsWith('-'))
      command.error('error: name the structure or spec file before its parameters');
    process.exitCode = await (await import('./generate.js')).runGenerate(what, parameters, flags);
  });

program
  .command('list')
  .description('show the structures, their parameters and ranges')
  .action(async () => (await import('./list.js')).runList());

program
  .command('schema')
  .description('print the JSON Schema of spec files, for an editor')
  .action(async () => (await import('./list.js')).runSchema());

program
  .command('doctor')
  .description('show the devices found, and what to install for the rest')
  .action(async () => {
    process.exitCode = await (await import('./doctor.js')).runDoctor();
  });

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof WarpsmithError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
