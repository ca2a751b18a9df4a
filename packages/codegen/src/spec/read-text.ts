/** Reads a spec, kernel or keys file as editors save it, in UTF-8 or UTF-16. */
import { closeSync, openSync, readSync } from 'node:fs';
import { SpecError } from '../errors.js';

const MAX_BYTES = { spec: 2 ** 20, kernel: 2 ** 20, keys: 2 ** 26 };

type Kind = keyof typeof MAX_BYTES;

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission to read it is denied',
};

/** Stops past the limit, since the size of a pipe or a device is not known beforehand. */
function readBytes(path: string, kind: Kind): Buffer {
  const most = MAX_BYTES[kind];
  const bytes = Buffer.alloc(most + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let got = -1; got !== 0 && length < bytes.length; length += got) {
      got = readSync(file, bytes, length, bytes.length - length, null);
    }
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const reason = code === 'EISDIR' ? `it is a folder, not a ${kind} file` : READ_FAILURES[code];
    throw new SpecError(`${path}: ${reason ?? message}.`, { cause });
  } finally {
    if (file !== undefined) closeSync(file);
  }
  if (length <= most) return bytes.subarray(0, length);
  throw new SpecError(`${path}: a ${kind} file has at most ${most} bytes.`);
}

/** Each kind starts with ASCII, so even without a byte-order mark a zero byte shows UTF-16. */
function decode(bytes: Buffer, path: string, kind: Kind): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new SpecError(`${path}: this is UTF-32 or not text. Save the ${kind} as UTF-8.`);
  }
  const littleEndian = (first === 0xff && second === 0xfe) || second === 0;
  const bigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const encoding = littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8';
  // Names and values are ASCII, so bytes of a legacy code page can only be in comments.
  return new TextDecoder(encoding).decode(bytes);
}

export function readText(path: string, kind: Kind): string {
  return decode(readBytes(path, kind), path, kind);
}
