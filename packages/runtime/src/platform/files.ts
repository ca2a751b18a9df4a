import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ArgumentError } from '../errors.js';
import type { Pieces } from '../snapshot/reader.js';

export async function readFile(path: string | URL): Promise<Pieces> {
  const found = await stat(path);
  const pieces = createReadStream(path, { highWaterMark: 2 ** 20 });
  return { pieces, size: found.isFile() ? found.size : undefined };
}

/** Whatever happens, the file has all its old contents or all its new ones. */
export async function replaceFile(
  path: string | URL,
  pieces: readonly Uint8Array[],
): Promise<void> {
  const named = typeof path === 'string' ? path : fileURLToPath(path);
  // A link stays a link, and a private file private.
  const target = await realpath(named).catch(() => named);
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile())
    throw new ArgumentError(`${named} is not a regular file, so it cannot be replaced.`);
  const temporary = join(dirname(target), `.warpsmith-${randomUUID()}.tmp`);
  const file = await open(temporary, 'wx', old?.mode);
  try {
    try {
      if (old) await file.chmod(old.mode);
      await writeFile(file, pieces);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true });
  }
}
