import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Holds all that set-up fetches and tests cache. It is safe to delete. */
export const tools = join(root, '.tools');
