/** A slab table as a map: each batch is arranged, then served. */
import { plainBatch } from '@warpsmith/maps/driver/batch';
import type { Lent, Terms } from '@warpsmith/maps/driver/view';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import { lendTable, takeTableBack } from './lending.js';
import type { SlabTable } from './table.js';

export class SlabMap {
  constructor(readonly table: SlabTable) {}

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.table.find(await this.table.arrange(scratch, keys, length), length, values, found);
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.table.contains(await this.table.arrange(scratch, keys, length), length, found);
  }

  async insert(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    merge: number,
  ): Promise<void> {
    const batch = await this.table.arrange(scratch, keys, length);
    await this.table.insert(scratch, batch, length, values, merge);
  }

  async erase(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    await this.table.erase(await this.table.arrange(scratch, keys, length), length);
  }

  async eraseInPlace(keys: Memory, length: number): Promise<void> {
    await this.table.erase(plainBatch(keys), length);
  }

  async revise(
    scratch: Scratch,
    ops: Memory,
    keys: Memory,
    length: number,
    values: Memory,
  ): Promise<void> {
    const results = await scratch.words(length * this.table.layout.valueWords);
    await this.table.apply(
      scratch,
      plainBatch(keys),
      ops,
      length,
      values,
      results,
      await scratch.bytes(length),
    );
  }

  async apply(
    scratch: Scratch,
    ops: Memory,
    keys: Memory,
    length: number,
    values: Memory,
    results: Memory,
    found: Memory,
  ): Promise<void> {
    const batch = await this.table.arrange(scratch, keys, length);
    await this.table.apply(scratch, batch, ops, length, values, results, found);
  }

  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    await this.table.entries(scratch, keys, values);
  }

  async lend(scratch: Scratch, terms: Terms): Promise<Lent> {
    return await lendTable(this.table, scratch, terms);
  }

  async takeBack(scratch: Scratch, terms: Terms, lent: Lent): Promise<void> {
    await takeTableBack(this.table, scratch, terms, lent);
  }

  async size(): Promise<number> {
    return await this.table.size();
  }

  async clear(): Promise<void> {
    await this.table.clear();
  }

  async flush(): Promise<void> {
    await this.table.growth.flush();
  }

  async emptied(): Promise<SlabMap> {
    return new SlabMap(await this.table.emptied());
  }

  heldBytes(): number {
    return this.table.growth.store.heldBytes();
  }

  free(): void {
    this.table.free();
  }
}
