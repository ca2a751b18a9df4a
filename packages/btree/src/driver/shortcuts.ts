import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { SHORTCUT_HEADER, type Shortcuts } from '../generated/btree-tree.js';
import type { Engine } from './engine.js';
import type { Pool } from './pool.js';

/** A cell costs a few descents to make, and the whole table should stay in cache. */
const READS_A_CELL = 64;
const FEWEST_CELLS = 128;
const MOST_CELLS = 2 ** 17;

/** For a batch of this many reads. `templates/btree/shortcuts.ts` describes them. */
export async function shortcutsFor(
  engine: Engine,
  scratch: Scratch,
  pool: Pool,
  reads: number,
): Promise<Shortcuts> {
  const cells = Math.min(Math.floor(reads / READS_A_CELL), pool.inUse(), MOST_CELLS);
  if (cells < FEWEST_CELLS) return { words: await scratch.words(0), cells: 0 };
  const shortcuts: Shortcuts = { words: await scratch.words(SHORTCUT_HEADER + cells), cells };
  await engine.kernels.spanShortcuts(1, pool, shortcuts);
  await engine.kernels.writeShortcuts(cells, pool, shortcuts);
  return shortcuts;
}
