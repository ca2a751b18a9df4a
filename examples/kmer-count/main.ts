import { openDevice } from '@warpsmith/flathash';
import { Command, InvalidArgumentError } from 'commander';
import { deviceOption, runCommand, wholeNumber, type DeviceName } from '../command.js';
import { Fasta } from '../fasta.js';
import { progressOf } from '../progress.js';
import { asUtf8, stored, unzipped } from '../read-stream.js';
import { reasonFor } from '../read-text.js';
import { countKmers } from './count.js';

interface Options {
  k: number;
  top: number;
  device: DeviceName;
}

async function report(path: string, { k, top, device }: Options): Promise<void> {
  const progress = await progressOf(path);
  const text = asUtf8(unzipped(stored(path, (bytes) => progress.advance(bytes))), 'utf-8');
  const bases = new Fasta(0).bases(text);
  const census = await countKmers(bases, k, top, await openDevice(device)).finally(() =>
    progress.hide(),
  );
  console.log(`${census.total} ${k}-mers, ${census.distinct} distinct`);
  for (const [kmer, count] of census.top) console.log(`${kmer}\t${count}`);
}

function length(text: string): number {
  if (wholeNumber(text) >= 1 && Number(text) <= 32) return Number(text);
  throw new InvalidArgumentError('Give a length from 1 to 32.');
}

await runCommand(
  new Command('npm run kmers --')
    .description(
      'Counts the k-mers on the forward strand of a genome, skipping those with an unknown base.',
    )
    .argument('<file>', 'FASTA, gzipped or not; - is standard input')
    .option('-k <length>', 'the bases in a k-mer', length, 31)
    .option('--top <count>', 'how many of the commonest to print', wholeNumber, 10)
    .addOption(deviceOption)
    .action((path: string, options: Options) =>
      report(path, options).catch((cause: unknown) => {
        throw new Error(`cannot count ${path}: ${reasonFor(cause)}`, { cause });
      }),
    ),
);
