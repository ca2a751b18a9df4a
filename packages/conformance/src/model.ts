import { expect } from 'vitest';
import { column, valueColumn, type Column, type Scalar, type Types } from './elements.js';
import { expectFound, show } from './expectations.js';
import type { Entries, Found, Merge, Table } from './tables.js';

/** A plain `Map` from a key to its values, oldest first, changed one item at a time. */
export class Model {
  /** No list is empty. A map's lists have one value; a set's hold a 0. */
  private readonly lists = new Map<Scalar, Scalar[]>();
  /** Storing a value here wraps or rounds it to the value type. */
  private readonly cell: Column;

  constructor(readonly types: Types) {
    this.cell = valueColumn(types.value, [0]) ?? column('u32', [0]);
  }

  upsert(keys: Column, values?: Column, merge: Merge = 'last'): this {
    keys.forEach((key, i) => {
      const value = values?.[i] ?? 0;
      const list = this.lists.get(key);
      if (list) list[0] = this.merged(list[0], value, merge);
      else this.lists.set(key, [value]);
    });
    return this;
  }

  append(keys: Column, values: Column): this {
    keys.forEach((key, i) => {
      const list = this.lists.get(key);
      if (list) list.push(values[i]);
      else this.lists.set(key, [values[i]]);
    });
    return this;
  }

  erase(keys: Column): void {
    for (const key of keys) this.lists.delete(key);
  }

  eraseOldest(keys: Column): void {
    const times = new Map<Scalar, number>();
    for (const key of keys) times.set(key, (times.get(key) ?? 0) + 1);
    for (const [key, count] of times) {
      const rest = this.valuesOf(key).slice(count);
      if (rest.length > 0) this.lists.set(key, rest);
      else this.lists.delete(key);
    }
  }

  clear(): void {
    this.lists.clear();
  }

  valuesOf(key: Scalar): readonly Scalar[] {
    return this.lists.get(key) ?? [];
  }

  keys(): Column {
    return column(this.types.key, [...this.lists.keys()]);
  }

  size(): number {
    let pairs = 0;
    for (const list of this.lists.values()) pairs += list.length;
    return pairs;
  }

  find(keys: Column): Found {
    const lists = Array.from<Scalar, readonly Scalar[]>(keys, (key) => this.valuesOf(key));
    return {
      found: column(
        'u8',
        lists.map((list) => Math.min(list.length, 1)),
      ),
      values: valueColumn(
        this.types.value,
        lists.map((list) => list[0] ?? 0),
      ),
    };
  }

  copy(): Model {
    const copy = new Model(this.types);
    for (const [key, list] of this.lists) copy.lists.set(key, [...list]);
    return copy;
  }

  /** These are exactly the model's pairs, in any order. */
  expectEntries({ keys, values }: Entries): void {
    expect(keys.constructor).toBe(column(this.types.key, []).constructor);
    expect(values?.constructor).toBe(valueColumn(this.types.value, [])?.constructor);
    expect(keys.length, 'the number of entries').toBe(this.size());
    expect((values ?? keys).length, 'the number of values').toBe(keys.length);
    const listed = new Model(this.types).append(keys, values ?? new Uint8Array(keys.length));
    const text = (list: readonly Scalar[]) => list.map(show).sort().join();
    for (const [key, list] of this.lists) {
      const got = listed.valuesOf(key);
      if (got.length === 1 && list.length === 1 && Object.is(got[0], list[0])) continue;
      if (text(got) !== text(list))
        expect.fail(`entries of key ${key}: [${text(got)}], not [${text(list)}]`);
    }
  }

  /** The table holds what the model does, whichever way it is asked. */
  async expectContents(table: Table): Promise<void> {
    const keys = this.keys();
    expect(await table.size(), 'size').toBe(this.size());
    this.expectEntries(await table.entries());
    expectFound(await table.find(keys), this.find(keys));
  }

  private merged(old: Scalar, value: Scalar, merge: Merge): Scalar {
    switch (merge) {
      case 'last':
        return value;
      case 'first':
        return old;
      case 'sum':
        this.cell[0] = typeof old === 'bigint' ? old + BigInt(value) : old + Number(value);
        return this.cell[0];
      case 'min':
        return typeof old === 'number' ? Math.min(old, Number(value)) : value < old ? value : old;
      case 'max':
        return typeof old === 'number' ? Math.max(old, Number(value)) : value > old ? value : old;
    }
  }
}

/** Inserts distinct new keys, which means the same for a map and a multimap, into both. */
export async function insertNew(
  table: Table,
  model: Model,
  keys: Column,
  values: Column,
): Promise<void> {
  await table.insert(keys, values);
  model.append(keys, values);
}
