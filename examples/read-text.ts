import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';

/** Keeps the check, which holds every word as a string, within the limits of a `Map`. */
export const MAX_BYTES = 64 * 2 ** 20;

// UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
const BYTE_ORDER_MARKS = Object.entries({
  fffe0000: 'utf-32',
  '0000feff': 'utf-32',
  efbbbf: 'utf-8',
  fffe: 'utf-16le',
  feff: 'utf-16be',
});

const READ_FAILURES: Record<string, string | undefined> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder; give a text file',
  Z_BUF_ERROR: 'its gzip data is cut short',
  Z_DATA_ERROR: 'its gzip data is damaged',
  EACCES: 'permission is denied',
};

/** Reads a text file or a pipe. A byte-order mark overrides `encoding`. */
export async function readText(path: string, encoding = 'utf-8'): Promise<string> {
  try {
    return decode(await readBytes(path), encoding);
  } catch (cause) {
    throw new Error(`cannot read ${path}: ${reasonFor(cause)}`, { cause });
  }
}

export function reasonFor(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return READ_FAILURES[code] ?? message;
}

async function readBytes(path: string): Promise<Buffer> {
  // A pipe has no size to ask for, so read one byte past the limit.
  const chunks = await createReadStream(path, { end: MAX_BYTES }).toArray();
  const bytes = Buffer.concat(chunks);
  if (bytes.length > MAX_BYTES) {
    throw new Error(`it is larger than this example's limit of ${MAX_BYTES / 2 ** 20} MiB`);
  }
  return bytes;
}

/** That of the byte-order mark, if the bytes start with one. */
export function encodingOf(bytes: Buffer, fallback: string): string {
  const start = bytes.toString('hex', 0, 4);
  const encoding = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? fallback;
  if (encoding === 'utf-32') throw new Error('UTF-32 is not supported; save it as UTF-8');
  return encoding;
}

function decode(bytes: Buffer, fallback: string): string {
  const decoder = new TextDecoder(encodingOf(bytes, fallback), { fatal: true });
  const binary = 'it holds NUL bytes, so it is binary, or UTF-16 that needs --encoding utf-16le';
  if (!decoder.encoding.startsWith('utf-16') && bytes.includes(0)) throw new Error(binary);
  if (decoder.encoding === 'utf-8' && !isUtf8(bytes)) {
    throw new Error(
      `line ${firstLineNotUtf8(bytes)} is not UTF-8; ` +
        'if this is text, name its encoding, such as --encoding windows-1252',
    );
  }
  // Streaming avoids a shortcut in some Node versions that reads windows-1252 as Latin-1.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  if (text.includes('\0')) throw new Error('it holds NUL characters, so it is not text');
  return text;
}

function firstLineNotUtf8(bytes: Buffer): number {
  for (let line = 1, start = 0; ; line++) {
    const end = bytes.indexOf(0x0a, start);
    if (end < 0 || !isUtf8(bytes.subarray(start, end))) return line;
    start = end + 1;
  }
}
