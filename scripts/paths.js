import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Holds all that set-up fetches and tests cache. It is safe to delete. */
export const tools = join(root, '.tools');

/** The interpreter of the environment that set-up makes. */
export const python = join(
  tools,
  process.platform === 'win32' ? 'venv/Scripts/python.exe' : 'venv/bin/python',
);
