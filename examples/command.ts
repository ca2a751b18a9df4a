/** What the examples' command lines share. */
import { once } from 'node:events';
import { InvalidArgumentError, Option, type Command } from 'commander';

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

export function columnNumber(text: string): number {
  if (wholeNumber(text) === 0) throw new InvalidArgumentError('Columns count from 1.');
  return Number(text);
}

function encodingName(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new InvalidArgumentError('Give a name such as utf-16le, windows-1252 or shift_jis.');
  }
}

const DEVICES = ['auto', 'cuda', 'webgpu', 'cpu'] as const;
export type DeviceName = (typeof DEVICES)[number];

export const deviceOption = new Option('--device <device>', 'where to run')
  .choices(DEVICES)
  .default('auto');

export const encodingOption = new Option('--encoding <name>', 'for a file with no byte-order mark')
  .argParser(encodingName)
  .default('utf-8');

export async function runCommand(program: Command): Promise<void> {
  // A reader such as `head` may leave before the output ends.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
    process.exit();
  });
  await program.parseAsync().catch((error: Error) => program.error(`error: ${error.message}`));
}

/** Waits for a slow reader, so that a long output does not pile up in memory. */
export async function printLines(lines: AsyncIterable<string>): Promise<void> {
  for await (const line of lines) {
    if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain');
  }
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number above 0.');
}
