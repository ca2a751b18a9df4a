import { isDeepStrictEqual } from 'node:util';
import { openDevice } from '@warpsmith/runtime';
import { Command, InvalidArgumentError } from 'commander';
import {
  columnNumber,
  deviceOption,
  encodingOption,
  runCommand,
  wholeNumber,
  type DeviceName,
} from '../command.js';
import { askTree } from './query.js';
import { integerColumn, readTable, type TableFormat } from '../read-table.js';
import { askSqlite } from './sqlite.js';

interface Options extends TableFormat {
  index: number;
  from: number;
  to: number;
  sum?: number;
  top: number;
  device: DeviceName;
}

const [LEAST, MOST] = [-(2 ** 31), 2 ** 31 - 1];

async function run(file: string, options: Options): Promise<void> {
  const rows = await readTable(file, options);
  const indexed = integerColumn(rows, options.index, 32);
  const summed = options.sum === undefined ? indexed : integerColumn(rows, options.sum, 64);
  const query = { indexed, summed, lo: BigInt(options.from), hi: BigInt(options.to) };
  const answer = await askTree(query, await openDevice(options.device));
  if (!isDeepStrictEqual(answer, await askSqlite(query)))
    throw new Error('SQLite gives another answer');

  console.log(`COUNT ${answer.count} of ${rows.length} rows, SUM ${answer.sum}. SQLite agrees.`);
  for (const row of answer.rows.slice(0, options.top))
    console.log(`row ${row + 1}: ${rows[row].fields.join(' | ')}`);
}

function bound(text: string): number {
  if (/^[-+]?\d+$/.test(text) && Number(text) >= LEAST && Number(text) <= MOST) return Number(text);
  throw new InvalidArgumentError(`Give an integer from ${LEAST} to ${MOST}.`);
}

await runCommand(
  new Command('npm run query --')
    .description(
      'Indexes a column of a CSV file with a B-tree, and checks a range query against SQLite.',
    )
    .argument('<file>', 'a CSV file, in which an empty field or \\N is null')
    .requiredOption('--index <column>', 'the column to select by, of 32-bit integers', columnNumber)
    .option('--from <value>', 'the least value to select', bound, LEAST)
    .option('--to <value>', 'the greatest', bound, MOST)
    .option(
      '--sum <column>',
      'the column of integers to add up (default: the indexed one)',
      columnNumber,
    )
    .option('--top <count>', 'how many of the rows to print', wholeNumber, 10)
    .option('--header', 'skip the first row')
    .option('--delimiter <text>', 'what separates fields', ',')
    .addOption(encodingOption)
    .addOption(deviceOption)
    .action(run),
);
