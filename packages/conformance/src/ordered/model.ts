/** What ordered queries must give, from a sorted list of a model's entries. */
import { column, valueColumn, type Column, type Scalar } from '../elements.js';
import type { Model } from '../model.js';
import type { Entries, Found } from '../tables.js';

export class SortedModel {
  private readonly keys: Scalar[];

  constructor(private readonly model: Model) {
    this.keys = [...model.keys().sort()];
  }

  entries(keys: readonly (Scalar | undefined)[] = this.keys): Entries {
    const { key, value } = this.model.types;
    return {
      keys: column(
        key,
        keys.map((held) => held ?? 0),
      ),
      values: valueColumn(
        value,
        keys.map((held) => (held === undefined ? 0 : this.valueOf(held))),
      ),
    };
  }

  /** The keys of each range. */
  lists(lo: Column, hi: Column, limit = Infinity): Scalar[][] {
    return Array.from<Scalar, Scalar[]>(lo, (low, i) =>
      this.keys.filter((key) => low <= key && key <= hi[i]).slice(0, limit),
    );
  }

  /** Undefined if one does not fit its 64 bits. */
  sums(lo: Column, hi: Column): Column | undefined {
    const { value } = this.model.types;
    const lists = this.lists(lo, hi).map((keys) => keys.map((key) => this.valueOf(key)));
    if (value === 'f32') {
      return column(
        'f32',
        lists.map((list) => list.reduce((a: number, b) => Math.fround(a + Number(b)), 0)),
      );
    }
    const totals = lists.map((list) => list.reduce((a: bigint, b) => a + BigInt(b), 0n));
    const sums = column(value.startsWith('i') ? 'i64' : 'u64', totals);
    return totals.every((total, i) => total === sums[i]) ? sums : undefined;
  }

  nearest(queries: Column, above: boolean): Entries & Found {
    const order = above ? this.keys : this.keys.toReversed();
    const hits = Array.from<Scalar, Scalar | undefined>(queries, (query) =>
      order.find((key) => (above ? key > query : key < query)),
    );
    return {
      ...this.entries(hits),
      found: column(
        'u8',
        hits.map((key) => Number(key !== undefined)),
      ),
    };
  }

  private valueOf(key: Scalar): Scalar {
    return this.model.valuesOf(key)[0];
  }
}
