import { once } from 'node:events';
import { openDevice, type Method } from '@warpsmith/strmatch';
import { Command } from 'commander';
import { deviceOption, encodingOption, runCommand, type DeviceName } from '../command.js';
import { reasonFor } from '../read-text.js';
import { asUtf8, stored, unzipped } from '../read-stream.js';
import { progressOf } from '../progress.js';
import { linesFor, type Search } from './search.js';

interface Options {
  or?: string[];
  count?: boolean;
  ignoreCase?: boolean;
  fasta?: boolean;
  raw?: boolean;
  method?: Method;
  encoding: string;
  device: DeviceName;
}

const FASTA_NAME = /\.(fa|fas|fasta|fna|ffn|faa|frn)(\.b?gz)?$/i;
const CHUNK_BYTES = 2 ** 24;

async function searchFile(
  path: string,
  prefix: string,
  search: Search,
  options: Options,
): Promise<void> {
  const progress = await progressOf(path);
  const bytes = stored(path, (count) => progress.advance(count));
  // In another encoding, such a pattern would silently match nothing.
  const isBeyondAscii = /\P{ASCII}/u.test(search.patterns.join(''));
  const pieces = options.raw ? bytes : asUtf8(unzipped(bytes), options.encoding, isBeyondAscii);
  const fasta = options.fasta ?? (!options.raw && FASTA_NAME.test(path));
  try {
    for await (const lines of linesFor(pieces, { ...search, fasta })) {
      if (process.stdout.isTTY) progress.hide();
      const text = lines.map((line) => `${prefix}${line}\n`).join('');
      if (!process.stdout.write(text)) await once(process.stdout, 'drain');
    }
  } finally {
    progress.hide();
  }
}

async function run(pattern: string, files: string[], options: Options): Promise<void> {
  const { count, ignoreCase, method } = options;
  const search: Search = {
    patterns: [pattern, ...(options.or ?? [])],
    options: { device: await openDevice(options.device), ignoreCase, method },
    count,
    chunkBytes: CHUNK_BYTES,
  };
  // As with grep, one bad file does not keep the others from being searched.
  for (const path of files.length > 0 ? files : ['-']) {
    await searchFile(path, files.length > 1 ? `${path}\t` : '', search, options).catch(
      (error: unknown) => {
        console.error(
          `error: cannot search ${path === '-' ? 'the input' : path}: ${reasonFor(error)}`,
        );
        process.exitCode = 1;
      },
    );
  }
}

await runCommand(
  new Command('npm run search --')
    .description(
      'Prints the offset of every match, from 0. In FASTA it is within a record, after its name.',
    )
    .argument('<pattern>', 'the text to find')
    .argument('[files...]', 'of any size, gzipped or not (default, or -: standard input)')
    .option('--or <pattern>', 'another pattern; repeat it for more', (one, all: string[] = []) => [
      ...all,
      one,
    ])
    .option('-c, --count', 'print only how many matches there are')
    .option('-i, --ignore-case', 'match ASCII letters in either case, as FASTA always does')
    .option('--fasta', 'search by record, across line breaks (default: by the file’s extension)')
    .option('--no-fasta', 'search the text as it is')
    .option('--raw', 'neither unzip nor decode')
    .option(
      '--method <name>',
      'twoStage (the default), rabinKarp, rabinKarpShift, cooperative or hybrid',
    )
    .addOption(encodingOption)
    .addOption(deviceOption)
    .action(run),
);
