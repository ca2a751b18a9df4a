/** Lists of items, made from sets of bits. */
import type { Toolkit, Words } from '@warpsmith/toolkit';
import type { Kernels } from '../generated/launchers/index.mjs';

export interface Job {
  readonly kernels: Kernels;
  readonly scratch: Toolkit;
}

/** Unless `isListed`, the items are 0 to `length - 1`, and `items` is not read. */
export interface ItemList {
  readonly items: Words;
  readonly isListed: boolean;
  readonly length: number;
}

export async function allItems(job: Job, length: number): Promise<ItemList> {
  return { items: await job.scratch.words(0), isListed: false, length };
}

export async function countUp(job: Job, length: number): Promise<Words> {
  const items = await job.scratch.words(length);
  await job.kernels.countUp(length, items);
  return items;
}

export async function emptySet(job: Job, length: number): Promise<Words> {
  return await job.scratch.words(Math.ceil(length / 32));
}

/** The list's items whose places are in the set, or with `inverted` are not. */
export async function select(
  job: Job,
  list: ItemList,
  bits: Words,
  inverted: boolean,
): Promise<ItemList> {
  const scratch = job.scratch;
  const words = Math.ceil(list.length / 32);
  const counts = await scratch.words(words);
  const total = await scratch.words(1);
  await job.kernels.countBits(words, bits, list.length, inverted, counts, total);
  const length = (await scratch.read(total))[0];
  const items = await scratch.words(length);
  if (length > 0) {
    const starts = await scratch.scan(counts);
    await job.kernels.listBits(
      words,
      bits,
      list.length,
      inverted,
      starts,
      list.items,
      list.isListed,
      items,
    );
    scratch.release(starts);
  }
  scratch.release(counts);
  return { items, isListed: true, length };
}

/** A stable sort of `items` by `keys`. Both are used up. */
export async function sortedBy(job: Job, keys: Words, items: Words, bits: number): Promise<Words> {
  const ordered = await job.scratch.sortWithWords(keys, items, bits);
  for (const array of [keys, items, ordered.keys]) job.scratch.release(array);
  return ordered.values;
}
