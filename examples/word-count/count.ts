import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { generate } from '@warpsmith/codegen';
import type { Device } from '@warpsmith/runtime';
import type { SlabHash } from '@warpsmith/slabhash';
import type { KeyCounts } from './check.js';

export type CreateTable = (options: { device: Device }) => Promise<SlabHash<'u64', 'u32'>>;

export const GENERATED = fileURLToPath(new URL('../../.tools/word-count', import.meta.url));

/** Generates a hash table from 64-bit keys to 32-bit counts, and loads it. */
export async function generateTable(): Promise<CreateTable> {
  await generate(
    { structure: 'slabhash', key: 'u64', value: 'u32', targets: ['cuda', 'wgsl', 'cpu'] },
    { out: GENERATED },
  );
  const { create } = await import(pathToFileURL(join(GENERATED, 'index.mjs')).href);
  return create as CreateTable;
}

export async function countWithTable(
  create: CreateTable,
  device: Device,
  keys: BigUint64Array,
): Promise<KeyCounts> {
  const table = await create({ device });
  try {
    await table.insert(keys, new Uint32Array(keys.length).fill(1), { merge: 'sum' });
    return await table.entries();
  } finally {
    table.dispose();
  }
}
