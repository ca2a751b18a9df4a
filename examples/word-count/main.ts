import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { type Device, openDevice } from '@warpsmith/runtime';
import { Command } from 'commander';
import {
  deviceOption,
  encodingOption,
  runCommand,
  wholeNumber,
  type DeviceName,
} from '../command.js';
import { checkedCounts, countWithMap, type WordCount } from './check.js';
import { countWithTable, GENERATED, generateTable } from './count.js';
import { race } from './race.js';
import { readText } from '../read-text.js';
import { findWords, fold, wordKeys, wordStrings } from './words.js';

interface Options {
  device: DeviceName;
  encoding: string;
  top: number;
}

const grouped = (count: number): string => count.toLocaleString('en-US');

function describe(device: Device): string {
  const traits = [device.name];
  if (device.kind === 'cpu') traits.push(`${device.threads} threads`, `${device.isa}`);
  else if (device.software) traits.push('a software adapter, not a GPU');
  return `${device.kind} (${traits.join(', ')})`;
}

function printTop(counts: WordCount[]): void {
  if (counts.length === 0) return;
  const width = grouped(counts[0].count).length;
  console.log();
  for (const { word, count } of counts) console.log(`  ${grouped(count).padStart(width)}  ${word}`);
}

function printRates(words: number, seconds: number[]): void {
  const [table, map, tableFromText, mapFromText] = seconds.map((time) =>
    (words / time / 1e6).toFixed(2).padStart(9),
  );
  console.log(`
Million words a second  Warpsmith        Map
  counting              ${table}  ${map}  from ready 64-bit keys; Map from ready strings
  splitting, counting   ${tableFromText}  ${mapFromText}  from the text, split on one JavaScript thread

Each run fills a new table, and Warpsmith's reads its counts back. Reading the file,
folding case and compiling are not timed. Map uses one thread.`);
}

async function run(file: string | undefined, options: Options): Promise<void> {
  const path = file ?? createRequire(import.meta.url).resolve('typescript/lib/lib.dom.d.ts');
  const text = fold(await readText(path, options.encoding));
  const device = await openDevice(options.device);
  const create = await generateTable();
  console.log(`Text:    ${path}`);
  console.log(`Table:   slab hash from u64 to u32, generated in ${relative('.', GENERATED)}`);
  console.log(`Device:  ${describe(device)}`);

  const bounds = findWords(text);
  const keys = wordKeys(text, bounds);
  const words = wordStrings(text, bounds);
  const counts = checkedCounts(await countWithTable(create, device, keys), countWithMap(words));
  console.log(
    `Words:   ${grouped(words.length)}, ${grouped(counts.length)} distinct; all counts match Map`,
  );
  printTop(counts.slice(0, options.top));
  if (words.length === 0) return;

  const seconds = await race([
    () => countWithTable(create, device, keys),
    () => countWithMap(words),
    () => countWithTable(create, device, wordKeys(text, findWords(text))),
    () => countWithMap(wordStrings(text, findWords(text))),
  ]);
  printRates(words.length, seconds);
}

const program = new Command('npm start --')
  .description('Counts the words of a text with a generated hash table, and checks against Map.')
  .argument('[file]', "a text file (default: TypeScript's lib.dom.d.ts)")
  .addOption(deviceOption)
  .option('--top <count>', 'how many of the most frequent words to print', wholeNumber, 10)
  .addOption(encodingOption)
  .action(run);

await runCommand(program);
